// Joins an explorer's sliders, solver, chart and read-out.
(function () {
  "use strict";
  const { element, slider, arrange, solver, dateOf, mount, payloadOf } = window.epimodel;
  const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
  const calendar = new Intl.DateTimeFormat("en-US", { dateStyle: "medium", timeZone: "UTC" });
  const hundreds = (x) => Math.round(x / 100) * 100 + 0;
  const sign = (x) => (x < 0 ? "−" : "+");
  const highest = (values) => values.reduce((a, b) => Math.max(a, b));

  function ceiling(value) {
    const unit = 10 ** Math.floor(Math.log10(value)) / 2;
    return value > 0 ? Math.ceil(value / unit) * unit : 1;
  }

  function readout(table, settings, start, reference) {
    const total = table.cumulative_deaths.at(-1);
    const peak = highest(table.daily_deaths);
    const change = hundreds(total - start);
    const percent = start >= 1 ? ` (${sign(change)}${Math.abs((100 * change) / start).toFixed(1)}%)` : "";
    const on = (day) => calendar.format(dateOf(settings, day));
    return [
      [`Deaths by ${on(settings.days)}`, whole.format(hundreds(total))],
      [`Change from the ${reference}`, sign(change) + whole.format(Math.abs(change)) + percent],
      [`Peak, on ${on(table.daily_deaths.indexOf(peak))}`, `${whole.format(peak)} a day`],
    ].map(([name, value]) => element("div", {}, element("span", {}, name), " ", element("b", {}, value)));
  }

  function explore(figure) {
    const payload = payloadOf(figure);
    const solve = solver(payload.models);
    const start = solve(payload.settings).cumulative_deaths.at(-1);
    const sliders = payload.controls.map((control) => slider(control, payload.reference, request));
    const numbers = element("div", { className: "epi-readout" });
    numbers.setAttribute("role", "status");
    const note = element("span", { className: "epi-note" });
    const fit = element("input", { type: "checkbox", onchange: request });
    const reset = element("button", { type: "button", onclick: () => move({}) }, "Reset");
    const actions = element("div", { className: "epi-actions" }, reset, element("label", {}, fit, " Fit axes to the curve"), note);
    let view = null;
    let waiting = false;

    const settings = () => ({ ...payload.settings, ...Object.fromEntries(sliders.map((s) => [s.key, s.get()])) });

    function move(values) {
      for (const each of sliders) each.set(values[each.key]);
      request();
    }

    // However many events a drag fires, there is one solve a frame, at the latest position.
    function request() {
      if (waiting) return;
      waiting = true;
      requestAnimationFrame(update);
    }

    async function update() {
      waiting = false;
      if (!view) return;
      const now = settings();
      let table;
      try {
        table = solve(now);
      } catch (error) {
        numbers.textContent = `The chart is out of date. ${error.message}`;
        return;
      }
      const curves = payload.panels.map((panel) => table[panel.show]);
      const tops = payload.panels.map((panel, i) => (fit.checked ? ceiling(highest(curves[i])) : panel.top));
      tops.forEach((top, i) => view.signal(`top${i}`, top));
      numbers.replaceChildren(...readout(table, now, start, payload.reference));
      note.textContent = curves.some((curve, i) => highest(curve) > 1.001 * tops[i]) ? "The curve runs off the chart." : "";
      await view.signal("curves", curves).signal("last", now.days).runAsync();
      figure.dispatchEvent(new CustomEvent("epi-drawn", { detail: { settings: now, table } }));
    }

    mount(figure, payload, (fresh) => {
      view = fresh;
      return update();
    });
    figure.querySelector(".epi-chart").after(numbers, actions);
    figure.prepend(arrange(sliders, payload.groups));
    if (payload.sandbox) window.epimodel.sandbox({ figure, payload, actions, settings, move, solve });
  }

  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".epi-explorer").forEach(explore));
})();
