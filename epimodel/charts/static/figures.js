// Replaces each static picture with a chart that fits the page's width and follows its theme.
// This is a classic script because browsers block modules on file://.
(function () {
  "use strict";
  const AXIS = 66; // room for a panel's axis and gap, as in epimodel/charts/drawing.py
  const isDark = () => document.documentElement.dataset.theme === "dark";

  function fitted(payload, width) {
    const recolor = (key, value) =>
      isDark() && typeof value === "string" && value[0] === "#" ? payload.dark[value] || value : value;
    const spec = JSON.parse(JSON.stringify(payload.spec), recolor);
    const narrowest = spec.columns > 2 ? 160 : 290;
    spec.columns = Math.max(1, Math.min(spec.columns, Math.floor(width / narrowest)));
    for (const panel of spec.concat) {
      panel.width = Math.floor(width / spec.columns) - AXIS;
      panel.title.limit = panel.width + AXIS - 10;
      if (width < 500) panel.height = Math.min(panel.height, spec.concat.length > 1 ? 140 : 220);
    }
    spec.config.axisX.tickCount = Math.max(2, Math.floor(spec.concat[0].width / 60));
    spec.config.legend.columns = width < 500 ? 1 : width < 660 ? 2 : 3;
    spec.background = "transparent";
    return spec;
  }

  // Draws a figure now and whenever its width or the theme changes. `drawn` gets each new view.
  function mount(figure, payload, drawn) {
    const box = document.createElement("div");
    box.className = "epi-chart";
    box.setAttribute("role", "img");
    box.setAttribute("aria-label", payload.alt);
    figure.prepend(box);
    let shown = "";
    let result = null;
    let queue = Promise.resolve();
    async function draw() {
      const width = box.clientWidth;
      const wanted = `${width} ${isDark()}`;
      if (!width || wanted === shown) return;
      shown = wanted;
      if (result) result.finalize();
      result = await vegaEmbed(box, fitted(payload, width), { actions: false, renderer: "svg", hover: false });
      box.querySelector("svg").setAttribute("aria-hidden", "true"); // the alt text speaks for it
      await drawn(result.view);
      figure.classList.add("epi-live");
    }
    const redraw = () => (queue = queue.then(draw).catch((error) => console.error(error)));
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(figure);
    new MutationObserver(redraw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
    redraw();
  }

  const payloadOf = (figure) => JSON.parse(figure.querySelector("script").textContent);
  window.epimodel = Object.assign(window.epimodel || {}, { mount, payloadOf });
  document.addEventListener("DOMContentLoaded", () => {
    for (const figure of document.querySelectorAll(".epi-plot")) mount(figure, payloadOf(figure), () => {});
  });
})();
