// The files that a reader can take from the workbench.
import { dateOf, element } from "./shared.js";

const STYLES = ["fill", "stroke", "stroke-width", "stroke-dasharray", "opacity", "paint-order", "font-family", "font-size", "font-weight"];

// Every column, in the model's own units. No name may be taken by a spreadsheet for a formula.
export function csv(table, start) {
  const heading = (name) => `"${name.replace(/^(?=\s*[=+\-@])/, "'").replaceAll('"', '""')}"`;
  const columns = [...table.values()];
  const rows = Array.from(columns[0], (_, day) => [
    start ? dateOf(start, day).toISOString().slice(0, 10) : day,
    ...columns.map((values) => (Number.isNaN(values[day]) ? "" : Number(values[day].toPrecision(7)))),
  ]);
  const lines = [[start ? "date" : "day", ...[...table.keys()].map(heading)], ...rows].map((row) => `${row.join(",")}\n`);
  return new Blob(lines, { type: "text/csv" });
}

// The chart as it looks now, at three times the size.
export async function picture(svg) {
  const copy = svg.cloneNode(true);
  const copies = copy.querySelectorAll("*");
  svg.querySelectorAll("*").forEach((part, i) => {
    const style = getComputedStyle(part);
    for (const name of STYLES) copies[i].style.setProperty(name, style.getPropertyValue(name));
  });
  const { width, height } = svg.viewBox.baseVal;
  Object.entries({ width, height }).forEach(([name, size]) => copy.setAttribute(name, size));
  const image = element("img", { src: `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}` });
  await image.decode();
  const canvas = element("canvas", { width: 3 * width + 60, height: 3 * height + 60 });
  const pen = canvas.getContext("2d");
  pen.fillStyle = getComputedStyle(svg).getPropertyValue("--epi-paper");
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(image, 30, 30, 3 * width, 3 * height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

// JSON's strings, numbers, lists and objects are also Python's.
export function notebook(model, settings, column, install) {
  const python = JSON.stringify;
  const name = /^[\p{L}_][\p{L}\p{N}_]*$/u.test(model.name) ? model.name : "mine";
  const moved = Object.keys(settings).length ? `${name}.replace(**${python(settings)})` : name;
  const keys = model.sliders.map(({ key }) => key).filter((key) => key !== "days");
  const code = [
    model.code.trimEnd(),
    `from epimodel import simulate\nfrom epimodel.charts import Explorer\n\nmodel = ${moved}\nrun = simulate(model)\nrun.frame`,
    `Explorer(model, ${python(keys.length ? keys.slice(0, 6) : ["days"])}, [${python(column)}])`,
  ];
  const cells = [
    { cell_type: "markdown", id: "install-note", metadata: {}, source: install },
    ...code.map((source, i) => ({ cell_type: "code", id: `cell-${i}`, metadata: {}, execution_count: null, outputs: [], source })),
  ];
  const metadata = { kernelspec: { name: "python3", display_name: "Python 3", language: "python" } };
  return new Blob([JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 5 }, null, 1)], { type: "application/x-ipynb+json" });
}
