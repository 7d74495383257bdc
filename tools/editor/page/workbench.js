// The workbench: a list of models to start from, and whatever arrives in a link.
import { Bench } from "./bench.js";
import { addCheck } from "./exercise.js";
import { addInstruments } from "./instruments.js";
import { recall, storedIds, workInLink } from "./records.js";
import { element, labelled } from "./shared.js";

const ATKESON = "09-omicron";
const FROM_A_LINK = "This code came in a link, and has not been run. Read it, and then press Run.";

export function openWorkbench(place, engine) {
  const { shelf } = window.epimodel;
  const starters = new Map(shelf.starters.map((each) => [each.id, each]));
  const [first] = shelf.starters;
  const choice = element("select", { onchange: () => (location.hash = `start=${choice.value}`) });
  const message = element("p", { className: "epi-message", role: "alert" });
  place.append(element("figure", { className: "epi-figure epi-live epi-picker" }, labelled("Start from ", choice), message));
  let [bench, turn] = [null, 0];

  function list(current) {
    const group = (label, options) => (options.length ? element("optgroup", { label }, ...options) : "");
    const options = (test) => shelf.starters.filter(test).map(({ id, title }) => new Option(title, id));
    const isOwn = ({ id }) => id.startsWith("workbench/");
    const links = [...new Set([...storedIds(), current])].filter((id) => id.startsWith("link/"));
    choice.replaceChildren(
      group("Starters", [...options(isOwn), new Option("Atkeson's model of 2023", ATKESON)]),
      group("From the book", options((each) => !isOwn(each) && each.id !== ATKESON)),
      group("From links", links.map((id) => new Option(`Link ${id.slice(5, 11)}`, id))),
    );
    choice.value = current;
  }

  // What the address asks for. Work on a link is stored apart, so that it replaces nobody's own.
  async function asked() {
    const [, name, value] = /^#(model|start)=(.*)$/s.exec(location.hash) ?? [];
    if (name === "model") return { id: `link/${value.slice(-16, -6)}`, given: await workInLink(value) };
    if (name === "start" && starters.has(value)) return { id: value };
    const stored = value?.startsWith("link/") && recall(value);
    if (stored) return { id: value, given: stored, isKept: true };
    if (name) throw new Error("this book has no such model");
    return bench ? null : { id: first.id };
  }

  async function open() {
    const mine = ++turn;
    message.textContent = "";
    const wanted = await asked().catch((error) => {
      message.textContent = `This link cannot be opened: ${error.message}.`;
      return bench ? null : { id: first.id };
    });
    if (!wanted || mine !== turn) return;
    const { id, given, isKept } = wanted;
    const starter = starters.get(given?.from ?? id) ?? first;
    bench?.close();
    bench = new Bench(engine, starter, isKept ? { id } : { id, given });
    addInstruments(bench, shelf);
    if (starter.goal) addCheck(bench);
    if (given && !isKept && bench.work.code !== starter.code) {
      message.textContent = FROM_A_LINK;
      bench.addEventListener("ran", () => (message.textContent = ""), { once: true });
    }
    list(id);
    bench.open(place);
  }

  window.addEventListener("hashchange", open);
  window.addEventListener("epi-forgot-edits", () => bench.reset());
  open();
  return place;
}
