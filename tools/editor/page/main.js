// What button.js calls. bundle.py packs this, and all that it imports, into editor.js.
import { Bench } from "./bench.js";
import { startEngine } from "./engine.js";
import { addCheck } from "./exercise.js";
import { openWorkbench } from "./workbench.js";

window.epimodel.openEditor = function (place, starter, fetchFile) {
  const engine = startEngine(fetchFile);
  if (starter.id === "workbench") return openWorkbench(place, engine);
  const bench = new Bench(engine, starter);
  if (starter.goal) addCheck(bench);
  bench.open(place);
  bench.editor.focus();
  return bench;
};
