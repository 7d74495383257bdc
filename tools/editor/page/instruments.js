// What the workbench adds to an editor: data, random runs, R0, the equations, and downloads.
import { button, download, element, labelled, number } from "./shared.js";
import { bookRows, onDays, pastedRows } from "./tables.js";
import { csv, notebook, picture } from "./takeaways.js";

const [PASTED, RUNS, TOWN] = ["pasted", 20, 1000];
// All that latex.py writes. MathJax has others that make links, set styles and load scripts.
const COMMANDS = new Set(
  `begin end frac left right cdot times sqrt exp ln log max min sin cos tan sinh cosh tanh arctan bmod lfloor rfloor ge infty
  quad text mathrm mathcal mathbf operatorname bar alpha beta gamma delta epsilon varepsilon zeta eta theta kappa lambda mu nu xi
  pi rho sigma tau phi chi psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega , ! _ \\ ; { } |`.split(/\s+/),
);
const LONGEST_TYPESET = 12000;

function addData(bench, tables) {
  const choice = element("select", { onchange: choose }, new Option("none", ""), new Option("a table that I paste", PASTED));
  choice.append(...Object.keys(tables).map((name) => new Option(name)));
  const paste = element("textarea", { rows: 4, placeholder: "day,cases\n1,3\n2,8", oninput: () => bench.change({ pasted: paste.value }) });
  const pasteRow = element("div", { className: "epi-export" }, labelled("Two columns: a day or a date, and a number", paste));
  const note = element("p", { className: "epi-note", role: "status" });
  let [source, rows] = [];

  // A table of the book's brings its population, and shows deaths if the model has any.
  function choose() {
    const [table, { groups }] = [tables[choice.value], bench.model];
    let { view } = bench.work;
    if (table) view = { ...view, people: table.people };
    if (table?.isDeaths && groups.some(({ name }) => name === "D")) view = { ...view, column: "D", daily: true };
    bench.change({ table: choice.value, view });
  }

  bench.results.seen = () => {
    const { table = "", pasted = "" } = bench.work;
    [choice.value, pasteRow.hidden, note.textContent] = [table ?? "", table !== PASTED, ""];
    if (paste.value !== (pasted ?? "")) paste.value = pasted ?? "";
    const wanted = table === PASTED ? pasted?.trim() && pasted : Object.hasOwn(tables, table) && tables[table];
    if (!wanted) return [];
    try {
      if (source !== wanted) [rows, source] = [table === PASTED ? pastedRows(wanted) : bookRows(wanted), wanted];
    } catch (error) {
      note.textContent = error.message;
      return [];
    }
    const placed = onDays(rows, bench.model.start, bench.work.settings.days ?? bench.model.days);
    note.textContent = placed.note;
    return placed.points;
  };
  bench.results.options.append(labelled("Data ", choice));
  bench.results.options.after(pasteRow, note);
}

function addChance(bench) {
  const people = element("input", { type: "number", min: 1, max: 1e15, step: 1, placeholder: "as shares", onchange: count });
  const random = element("input", { type: "checkbox", onchange: toggle });
  const again = button("New draws", () => bench.change({ seed: bench.work.seed + 1 }));
  const note = element("span", { className: "epi-note" });
  const peopleRow = labelled("People ", people);
  const isOn = () => Number.isInteger(bench.work.seed);

  function count() {
    if (people.reportValidity()) bench.change({ view: { ...bench.work.view, people: people.value ? people.valueAsNumber : null } });
  }
  function toggle() {
    const [{ view }, { inShares, least }] = [bench.work, bench.model];
    const enough = Math.min(Math.max(TOWN, Math.round(1 / least)), 1e15); // for the first case to be one person
    bench.change({ seed: random.checked ? 0 : null, view: random.checked && inShares ? { ...view, people: view.people ?? enough } : view });
  }

  bench.chance = async (model) => {
    const perShare = model.inShares ? bench.work.view.people : 1;
    note.textContent = isOn() && !perShare ? "Say how many people there are." : "";
    if (!isOn() || !perShare) return undefined;
    if (perShare * model.least < 0.5) note.textContent = `A starting value of ${number(model.least)} is under half a person here, and so is nobody.`;
    try {
      model.rules ??= (await bench.engine.python("chance", model.code)).value;
    } catch (error) {
      if (!("line" in error)) throw error;
      note.textContent = error.message.slice(0, 600);
      return undefined;
    }
    return { rules: { ...model.rules, perShare }, runs: RUNS, seed: bench.work.seed };
  };
  bench.addEventListener("solved", () => {
    [random.checked, again.hidden, peopleRow.hidden] = [isOn(), !isOn(), !bench.model.inShares];
    people.value = bench.work.view.people ?? "";
  });
  bench.results.options.append(peopleRow, labelled(random, ` ${RUNS} random runs`), again, note);
}

function addR0(bench) {
  const shown = element("p", { className: "epi-r0", role: "status" });
  let timer, latest;
  bench.addEventListener("solved", () => {
    const asked = [bench.model.code, bench.work.settings];
    if (JSON.stringify(asked) === latest) return;
    const mine = (latest = JSON.stringify(asked));
    shown.classList.add("epi-waiting");
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const said = await bench.stoppable(() => bench.engine.python("r0", ...asked)).then(
        ({ value }) => ["R0 on day 0: ", element("b", {}, number(Number(value))), bench.model.groups.some(({ columns }) => columns[1]) ? ". If the groups are strains, this is the largest of theirs." : ""],
        (error) => [`There is no R0. ${error.message.slice(0, 600)}`],
      );
      if (mine !== latest) return;
      shown.replaceChildren(...said);
      shown.classList.remove("epi-waiting");
    }, 120);
  });
  bench.results.numbers.after(shown);
}

function addEquations(bench) {
  const box = element("div", { className: "epi-equations", role: "group", ariaLabel: "The equations", tabIndex: 0 });
  bench.addEventListener("ran", async () => {
    const { model } = bench;
    const { value, message } = await bench.stoppable(() => bench.engine.python("latex", model.code)).catch((error) => error);
    if (model !== bench.model) return;
    const latex = String(value ?? message).slice(0, 60000);
    const isPlain = value && latex.length < LONGEST_TYPESET && [...latex.matchAll(/\\([a-zA-Z]+|[^])/g)].every(([, name]) => COMMANDS.has(name));
    window.MathJax?.typesetClear?.([box]);
    if (!isPlain || !window.MathJax?.typesetPromise) return box.replaceChildren(element("pre", {}, latex));
    box.replaceChildren(element("div", { className: "math" }, `\\[${latex}\\]`));
    await window.MathJax.typesetPromise([box.firstChild]);
  });
  bench.results.node.append(box);
}

function addDownloads(bench, install) {
  const { results } = bench;
  const files = {
    "Download CSV": () => download("my-model.csv", csv(results.runs.table, bench.model.start)),
    "Download picture": async () => download("my-model.png", await picture(results.chart)),
    "Download notebook": () => download("my-model.ipynb", notebook(bench.model, bench.work.settings, results.choice.value, install)),
  };
  const buttons = Object.entries(files).map(([text, action]) => button(text, action));
  // They save what the chart shows, so they wait while it is out of date.
  bench.addEventListener("solved", () => buttons.forEach((each) => (each.disabled = false)));
  bench.addEventListener("failed", () => buttons.forEach((each) => (each.disabled = true)));
  results.node.append(element("div", { className: "epi-actions" }, ...buttons));
}

export function addInstruments(bench, { tables, install }) {
  addData(bench, tables);
  addChance(bench);
  addR0(bench);
  addEquations(bench);
  addDownloads(bench, install);
}
