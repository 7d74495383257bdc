// What is under the editor: the chart, its numbers, the sliders, the small charts and the diagram.
import { curvesOf, drawDiagram, drawLarge, drawSmall, peakOf } from "./charts.js";
import { cells, control, element, labelled, number, onWidth, shape, when } from "./shared.js";

const IN_SIGHT = 6; // sliders; the others are folded
const PAUSE = 120; // ms in a drag, for which the small charts wait

export class Results {
  seen = () => []; // observations, as [day, value]

  // `changed` is told of a new view, and `moved` of new settings.
  constructor(starter, { changed, moved }) {
    Object.assign(this, { starter, moved });
    const choose = () => changed({ ...this.view, column: this.choice.value, daily: this.daily.checked });
    this.choice = element("select", { onchange: () => ((this.daily.checked = false), choose()) });
    this.daily = element("input", { type: "checkbox", onchange: choose });
    this.chart = shape("svg", { role: "img" });
    this.numbers = element("div", { className: "epi-readout", role: "status" });
    this.options = element("div", { className: "epi-actions" }, labelled("Show ", this.choice), labelled(this.daily, " its change per day"));
    this.sliders = element("div", {});
    this.small = element("div", { className: "epi-small" });
    this.diagram = element("div", { className: "epi-diagram", role: "group", ariaLabel: "The flows", tabIndex: 0 });
    const pinned = element("div", { className: "epi-pinned" }, this.chart);
    const top = element("div", {}, pinned, this.numbers, this.sliders);
    this.node = element("div", { className: "epi-results", hidden: true }, this.options, top, this.small, this.diagram);
    onWidth(this.node, () => this.runs && this.draw(this.runs, this.view));
    new MutationObserver(() => this.drawing && this.showDiagram(this.drawing)).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  }

  // Makes the sliders of a new model. Those that the book's lacks come first.
  take(model, reference, settings) {
    [this.model, this.runs] = [model, null];
    const known = new Set(reference.sliders.map(({ key }) => key));
    const ordered = [...model.sliders].sort((a, b) => known.has(a.key) - known.has(b.key));
    const report = () => this.moved(Object.fromEntries(made.map((each) => [each.key, each.get()]).filter(([, value], i) => value !== ordered[i].stops[ordered[i].home])));
    const made = ordered.map((each) => control(each, "code's value", report));
    made.forEach((each) => Object.hasOwn(settings, each.key) && each.set(settings[each.key]));
    const grid = (some) => element("div", { className: "epi-controls" }, ...some.map((each) => each.node));
    const folded = made.slice(IN_SIGHT);
    const open = Boolean(this.sliders.querySelector("details[open]")) || folded.some(({ key }) => Object.hasOwn(settings, key));
    const more = element("details", { open }, element("summary", {}, `${folded.length} more sliders`), grid(folded));
    this.sliders.replaceChildren(...(folded.length > 2 ? [grid(made.slice(0, IN_SIGHT)), more] : [grid(made)]));
    this.choice.replaceChildren(...model.groups.map(({ name, label }) => new Option(label, name)));
  }

  // The group that a view asks for, or another if the model has no such thing, and how to show it.
  shown(view) {
    const { groups, inShares } = this.model;
    const group = groups.find(({ name }) => name === view.column) ?? groups.find(({ name }) => name === "I") ?? groups[0];
    const how = { column: group.name, daily: group.name === view.column && Boolean(view.daily), people: inShares ? view.people : null };
    const usual = this.starter.view;
    const isUsual = usual.label && usual.column === how.column && Boolean(usual.daily) === how.daily && (usual.people ?? null) === (how.people ?? null);
    const unit = how.daily ? ", change per day" : group.isFlow ? ", a day" : "";
    return { group, how, title: isUsual ? usual.label : `${group.label}${unit}${how.people ? `, of ${number(how.people)} people` : ""}` };
  }

  draw(runs, view) {
    Object.assign(this, { runs, view });
    this.node.hidden = false;
    const width = this.node.clientWidth;
    if (!width) return; // the editor is closed
    const [{ group, how, title }, { start }] = [this.shown(view), this.model];
    const curves = curvesOf(group, how, runs);
    const seen = this.seen().filter(([day]) => day >= 0 && day < curves.own[0].length);
    [this.choice.value, this.daily.checked] = [group.name, how.daily];
    drawLarge(this.chart, curves, { width, title, start, names: group.labels, grayName: "The book's", seen });
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.runs === runs && drawSmall(this.small, this.model, runs), PAUSE);

    const row = (label, value, other) => [label, number(value), other !== undefined && number(other) !== number(value) && `The book's: ${number(other)}`];
    const rows = curves.own.slice(0, 4).map((values, i) => {
      const [day, gray] = [peakOf(values), curves.gray[i]];
      return row(`${group.columns[1] ? `${group.labels[i]}: highest` : "Highest"}, on ${when(start, day)}`, values[day], gray?.[peakOf(gray)]);
    });
    if (rows.length === 1) rows.push(row(`On ${when(start, curves.own[0].length - 1)}`, curves.own[0].at(-1), curves.gray[0]?.at(-1)));
    this.numbers.replaceChildren(...cells(rows));
  }

  showDiagram(svg) {
    this.drawing = svg;
    const image = element("img", { className: "dark-light" }); // which the theme leaves as it is
    this.diagram.replaceChildren(image);
    drawDiagram(image, svg);
  }

  showNoDiagram(reason) {
    this.drawing = null;
    this.diagram.replaceChildren(element("p", { className: "epi-hint" }, reason));
  }
}
