// Replaces each static picture with a chart that fits the page's width and follows its theme.
// This is a classic script because browsers block modules on file://.
(function () {
  "use strict";
  const AXIS = 66; // room for a panel's axis and gap, as in drawing.py

  function fitted(payload, width, dark) {
    const recolor = (key, value) =>
      dark && typeof value === "string" && value[0] === "#" ? payload.dark[value] || value : value;
    const spec = JSON.parse(JSON.stringify(payload.spec), recolor);
    const narrowest = spec.columns > 2 ? 160 : 290;
    spec.columns = Math.max(1, Math.min(spec.columns, Math.floor(width / narrowest)));
    for (const panel of spec.concat) {
      panel.width = Math.floor(width / spec.columns) - AXIS;
      panel.title.limit = panel.width + AXIS - 10;
      if (width < 500) panel.height = Math.min(panel.height, spec.concat.length > 1 ? 140 : 220);
    }
    if (spec.columns === 1 && spec.concat.length > 3) {
      // In a tall stack, one legend would be a screen away. The sandbox's first panel goes beside its sliders.
      spec.resolve.legend = { color: "independent", strokeDash: "independent" };
      if (payload.groups) spec.concat.reverse();
    }
    spec.config.axisX.tickCount = Math.max(2, Math.floor(spec.concat[0].width / 60));
    spec.config.legend.columns = width < 500 ? 1 : width < 660 ? 2 : 3;
    spec.background = "transparent";
    return spec;
  }

  // Paper is white, and printing does not wait for a chart to be drawn again.
  function printLight(dark) {
    const rules = Object.entries(dark).reverse().flatMap(([light, color]) =>
      ["fill", "stroke"].map((paint) => `.epi-dark [${paint}="${color}"] { ${paint}: ${light} }`),
    );
    document.head.append(Object.assign(document.createElement("style"), { id: "epi-print", media: "print", textContent: rules.join("\n") }));
  }

  // Draws a figure now and whenever its width or the theme changes. `drawn` gets each new view.
  function mount(figure, payload, drawn) {
    const themed = figure.closest(".epi-notebook") ?? document.documentElement;
    const isDark = () => themed.dataset.theme === "dark";
    const box = document.createElement("div");
    box.className = "epi-chart";
    box.setAttribute("role", "img");
    box.setAttribute("aria-label", payload.alt);
    figure.prepend(box);
    if (!document.getElementById("epi-print")) printLight(payload.dark);
    let [shown, width] = ["", 0];
    let result = null;
    let queue = Promise.resolve();
    async function draw() {
      width = box.clientWidth || width; // JupyterLab hides the page while its theme changes
      const wanted = `${width} ${isDark()}`;
      if (!width || wanted === shown) return;
      shown = wanted;
      // The old chart stays until the new one is whole, since the page may be printed in between.
      const fresh = document.createElement("div");
      fresh.classList.toggle("epi-dark", isDark());
      result?.finalize();
      result = await vegaEmbed(fresh, fitted(payload, width, isDark()), { actions: false, renderer: "svg", hover: false });
      fresh.querySelector("svg").setAttribute("aria-hidden", "true"); // the alt text speaks for it
      await drawn(result.view);
      box.replaceChildren(fresh);
      figure.style.setProperty("--tall", `${box.offsetHeight}px`);
      figure.classList.add("epi-live");
    }
    const redraw = () => (queue = queue.then(draw).catch((error) => console.error(error)));
    new ResizeObserver(() => requestAnimationFrame(redraw)).observe(figure);
    new MutationObserver(redraw).observe(themed, { attributeFilter: ["data-theme"] });
    redraw();
  }

  const payloadOf = (figure) => JSON.parse(figure.querySelector("script").textContent);

  // Each script says what starts its kind of figure. A page starts all its own, and a widget one.
  const kinds = window.epimodel?.kinds ?? {};
  const startIn = (root) => Object.entries(kinds).forEach(([kind, start]) => root.querySelectorAll(kind).forEach((figure) => start(figure)));
  kinds[".epi-plot"] = (figure) => mount(figure, payloadOf(figure), () => {});
  window.epimodel = Object.assign(window.epimodel || {}, { mount, payloadOf, kinds, startIn });
  document.addEventListener("DOMContentLoaded", () => startIn(document));
})();
