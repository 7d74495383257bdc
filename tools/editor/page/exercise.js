// Checks an exercise by its curve, so that every right way of writing it passes.
import { peakOf } from "./charts.js";
import { numbersOf, traced, viewed } from "./models.js";
import { element, number, when } from "./shared.js";

const CLOSE = 0.01; // of the answer's peak, on every day

export function addCheck(bench) {
  const { engine, starter } = bench;
  const { compared, goal } = starter;
  const verdict = element("p", { className: "epi-verdict", role: "status" });
  bench.node.prepend(element("p", { className: "epi-goal" }, element("b", {}, "The check passes when: "), goal));
  bench.results.node.prepend(verdict);
  let answer, latest;

  async function solvedAnswer() {
    const model = await traced(engine, starter.answer);
    return viewed((await engine.solve(model, {})).table.get(compared.column), compared);
  }

  async function judged({ table }) {
    const { model, work } = bench;
    if (model.code === starter.code && !Object.keys(work.settings).length) return "";
    if (!table.has(compared.column)) return `The check looks at ${compared.column}, so keep that name.`;
    answer ??= await solvedAnswer();
    const days = answer.length - 1;
    if (table.get(compared.column).length <= days) ({ table } = await engine.solve(model, { ...numbersOf(model, work.settings), days }));
    const own = viewed(table.get(compared.column), compared);
    const gaps = answer.map((value, day) => (Number.isFinite(own[day]) ? Math.abs(own[day] - value) : Infinity));
    const day = peakOf(gaps);
    if (gaps[day] <= CLOSE * answer[peakOf(answer)]) return "✓ Your curve is the answer's. Now read it, and answer the question.";
    const what = compared.label?.toLowerCase() ?? compared.column;
    return `Not yet. For ${what} on ${when(model.start, day)}, you have ${number(own[day])}, and the answer has ${number(answer[day])}.`;
  }

  bench.addEventListener("solved", async ({ detail }) => {
    latest = detail;
    const text = await bench.stoppable(() => judged(detail)).catch((error) => `This could not be checked. ${error.message}`);
    if (latest === detail) verdict.textContent = text.slice(0, 500);
  });
  bench.addEventListener("failed", () => ([latest, verdict.textContent] = [null, ""]));
}
