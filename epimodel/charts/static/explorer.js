// Joins an explorer's controls, solver, chart and read-out. page.py describes what it is given.
(function () {
  "use strict";
  const { element, control, arrange, cells, solver, read, dayOf, mount, payloadOf } = window.epimodel;

  function ceiling(value) {
    const unit = 10 ** Math.floor(Math.log10(value)) / 2;
    return value > 1e-300 && value < Infinity ? Math.ceil(value / unit) * unit : 0;
  }

  function extent(curves) {
    let [low, high] = [Infinity, -Infinity];
    for (const curve of curves) for (const value of curve) [low, high] = [value < low ? value : low, value > high ? value : high];
    return [low, high];
  }

  // A setting as the equations see it: a date is a day.
  const numeric = (payload, value) => (typeof value === "string" ? dayOf(payload.start, value) : (value ?? payload.unset));

  // Returns a function from settings, as the controls give them, to a table of daily values.
  function solverOf(payload) {
    const compiled = {};
    return function (settings) {
      const form = "" in payload.problems ? "" : settings.response;
      const numbers = Object.entries(settings).map(([key, value]) => [key, numeric(payload, value)]);
      return (compiled[form] ??= solver(payload.problems[form]))(Object.fromEntries(numbers));
    };
  }

  function explore(figure) {
    const payload = payloadOf(figure);
    const solve = solverOf(payload);
    const versus = Object.keys(payload.versus).length > 0;
    const start = solve(payload.settings);
    const controls = payload.controls.map((each) => control(each, payload.reference, request));
    const numbers = element("div", { className: "epi-readout" });
    numbers.setAttribute("role", "status");
    const note = element("span", { className: "epi-note" });
    const fit = element("input", { type: "checkbox", onchange: request });
    const reset = element("button", { type: "button", onclick: () => move({}) }, "Reset");
    const actions = element("div", { className: "epi-actions" }, reset, element("label", {}, fit, " Fit axes to the curve"), note);
    let view = null;
    let waiting = false;

    const settings = () => ({ ...payload.settings, ...Object.fromEntries(controls.map((c) => [c.key, c.get()])) });

    function move(values) {
      for (const each of controls) each.set(values[each.key]);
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
      let table, other;
      try {
        table = solve(now);
        other = versus ? solve({ ...now, ...payload.versus }) : start;
      } catch (error) {
        numbers.textContent = `The chart is out of date. ${error.message}`;
        figure.classList.add("epi-stale");
        figure.dispatchEvent(new CustomEvent("epi-failed"));
        return;
      }
      figure.classList.remove("epi-stale");
      const last = Math.min(now.days, payload.until);
      let clipped = false;
      payload.panes.forEach(({ columns, bottom, top, stretches }, i) => {
        const [least, most] = extent(columns.map((column) => table[column].subarray(0, last + 1)));
        const low = least < -1e-6 * most ? -ceiling(-least) : 0;
        const high = ceiling(most) || +(low === 0);
        if (fit.checked) [bottom, top] = [low, high];
        else if (stretches) [bottom, top] = [Math.min(bottom, low), Math.max(top, high)];
        view.signal(`bottom${i}`, bottom).signal(`top${i}`, top);
        clipped ||= most > top + 0.001 * (top - bottom);
      });
      const drawn = (from) => payload.panes.flatMap((pane) => pane.columns.map((column) => from[column]));
      const events = payload.events.map((e) => (now[e.switch] === e.off ? -1 : numeric(payload, now[e.at] ?? e.at)));
      const grays = drawn(other);
      view.signal("apart", drawn(table).some((curve, i) => curve.some((value, day) => value !== grays[i][day])));
      if (versus) view.signal("others", grays);
      if (String(events) !== String(view.signal("events"))) view.signal("events", events);
      numbers.replaceChildren(...cells(payload.readings.map((reading) => read(reading, table, other, payload.start))));
      note.textContent = clipped ? "The curve runs off the chart." : "";
      await view.signal("curves", drawn(table)).signal("last", last).runAsync();
      figure.dispatchEvent(new CustomEvent("epi-drawn", { detail: { settings: now, table } }));
    }

    mount(figure, payload, (fresh) => {
      view = fresh;
      return update();
    });
    const panel = arrange(controls, payload.groups);
    figure.querySelector(".epi-chart").after(...(controls.length > 1 ? [numbers, panel] : [panel, numbers]), actions);
    if (payload.sandbox) window.epimodel.sandbox({ figure, payload, actions, settings, move, solve });
  }

  window.epimodel.solverOf = solverOf;
  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".epi-explorer").forEach(explore));
})();
