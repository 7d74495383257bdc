// The large chart of one quantity, and a small one for each of the others.
import { viewed } from "./models.js";
import { element, number, shape, sketch } from "./shared.js";

const MOST = { panels: 24, lines: 12, labels: 6 };
const COLORS = 6;
const plain = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

function tick(value) {
  const size = Math.abs(value);
  if (size && (size < 1e-3 || size >= 1e15)) return value.toExponential(1).replace(".0", "");
  return (size < 1e4 ? plain : compact).format(value);
}

// A curve as points. Of several days on one pixel, it keeps the lowest and the highest.
function points(values, width) {
  const [found, step] = [[], Math.ceil(values.length / width)];
  for (let first = 0; first < values.length; first += step) {
    let [low, high] = [first, first];
    for (let day = first; day < Math.min(first + step, values.length); day++) {
      if (values[day] < values[low]) low = day;
      if (values[day] > values[high]) high = day;
    }
    for (const day of low === high ? [low] : [Math.min(low, high), Math.max(low, high)]) {
      if (Number.isFinite(values[day])) found.push([day, values[day]]);
    }
  }
  return found;
}

function limits(curves) {
  let [low, high] = [0, 0];
  for (const curve of curves) {
    for (const value of curve) {
      if (value < low && value > -Infinity) low = value;
      if (value > high && value < Infinity) high = value;
    }
  }
  const bottom = low < -1e-6 * high && low < -1e-300 ? 1.1 * low : 0;
  return { bottom, top: high > 1e-300 ? 1.1 * high : bottom ? 0 : 1 };
}

export const peakOf = (values) => values.reduce((best, value, day) => (value > values[best] ? day : best), 0);

// The curves of one group of columns, for the reader's run, the book's and the random ones.
export function curvesOf(group, view, { table, gray, draws }) {
  const columns = group.columns.slice(0, MOST.lines);
  const from = (run) => columns.filter((column) => run?.has(column)).map((column) => viewed(run.get(column), view));
  return { own: from(table), gray: from(gray), draws: draws.map(from) };
}

function drawn(svg, curves, options, seen = []) {
  const all = [...curves.own, ...curves.gray, ...curves.draws.flat(), seen.map(([, value]) => value)];
  const axes = sketch(svg, { ...options, ...limits(all), right: curves.own[0].length - 1, format: tick });
  const line = (values, kind) => axes.line(points(values, options.width), kind);
  for (const run of curves.draws) run.forEach((values, i) => line(values, `epi-draw epi-color-${i % COLORS}`));
  for (const values of curves.gray) line(values, "epi-other");
  if (seen.length > 60) axes.line(seen, "epi-data");
  else for (const [day, value] of seen) axes.dot(day, value, "epi-data", 3);
  curves.own.forEach((values, i) => line(values, `epi-own epi-color-${i % COLORS}`));
  return axes;
}

export function drawLarge(svg, curves, { width, title, start, names, grayName, seen }) {
  const axes = drawn(svg, curves, { width, height: width < 500 ? 190 : 280, title, start, across: start ? "" : "Day" }, seen);
  const [own, gray] = [curves.own[0], curves.gray[0]];
  const gaps = gray?.map((value, day) => Math.abs(value - own[day]));
  const day = gaps && peakOf(gaps);
  const isApart = gaps && gaps[day] > 0.01 * limits([own, gray]).top;
  if (isApart) axes.label(day, gray[day], grayName, "epi-other", gray[day] < own[day]);
  if (names.length > 1) {
    curves.own.slice(0, MOST.labels).forEach((values, i) => axes.label(peakOf(values), values[peakOf(values)], names[i].slice(0, 24), `epi-color-${i}`));
  } else if (isApart) axes.label(day, own[day], "Yours", "epi-color-0", own[day] < gray[day]);
  if (seen.length) axes.label(...seen[peakOf(seen.map(([, value]) => value))], "Observed", "epi-data");
  svg.setAttribute("aria-label", `${title}. The numbers below give its highest and last values.`);
}

export function drawSmall(box, model, runs) {
  const across = Math.max(2, Math.floor(box.clientWidth / 170));
  const width = Math.floor(box.clientWidth / across);
  const panels = model.groups.slice(0, MOST.panels).map((group) => {
    const curves = curvesOf(group, {}, { ...runs, draws: [] });
    const svg = shape("svg", { role: "img", "data-name": group.name });
    const title = `${group.label.slice(0, 22)}${group.isFlow ? ", a day" : ""}`;
    const last = curves.own.length > 1 ? "" : `, ends at ${number(curves.own[0].at(-1))}`;
    svg.setAttribute("aria-label", title + last);
    drawn(svg, curves, { width, height: 105, title: (title + last).length > width / 6.6 ? title : title + last, start: model.start });
    return svg;
  });
  const rest = model.groups.length - MOST.panels;
  box.style.setProperty("--across", across);
  box.replaceChildren(...panels, rest > 0 ? element("p", {}, `The list above has ${rest} more.`) : "");
}

// A drawing from Python is shown as an image, in which nothing can run or load.
export function drawDiagram(image, svg) {
  const style = getComputedStyle(image);
  const colors = ["model", "observed", "muted"].map((name) => `--epi-${name}:${style.getPropertyValue(`--epi-${name}`)}`);
  const [, width, height] = /viewBox="0 0 (\d+) (\d+)"/.exec(svg) ?? [];
  const root = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="Helvetica, Arial, sans-serif" style="color:${style.color};${colors.join(";")}">`;
  image.alt = /aria-label="([^"]*)"/.exec(svg)?.[1] ?? "";
  image.style.minWidth = `${0.75 * width}px`; // or its text could not be read on a phone
  image.src = `data:image/svg+xml,${encodeURIComponent(root + svg.slice(svg.indexOf(">") + 1))}`;
}
