// What the editor takes from the scripts of the book's own explorers.
import "../../../epimodel/charts/static/readings.js";
import "../../../epimodel/charts/static/controls.js";
import "../../../epimodel/lessons/static/sketch.js";

export const { element, download, control, cells, number, when, dateOf, dayOf, shape, sketch, onWidth } = window.epimodel;
export const button = (text, onclick, className = "") => element("button", { type: "button", className, onclick }, text);
export const labelled = (...parts) => element("label", {}, ...parts);
