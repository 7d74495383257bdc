// Joins an explorer's controls, solver, chart and read-out. page.py describes what it is given.
(function () {
  "use strict";
  const { element, control, arrange, cells, solver, read, taken, dayOf, mount, payloadOf } = window.epimodel;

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
  function solverOf(payload, make = (form) => solver(payload.problems[form])) {
    const compiled = {};
    return function (settings, ...rest) {
      const form = payload.forms.map((key) => settings[key]).join();
      const numbers = Object.entries(settings).map(([key, value]) => [key, numeric(payload, value)]);
      return (compiled[form] ??= make(form))(Object.fromEntries(numbers), ...rest);
    };
  }

  // The read-out. With random runs, each number also has the range of theirs.
  function readout(payload, table, other, draws) {
    return payload.readings.map((reading) => {
      const [label, text] = read(reading, table, other, payload.start);
      if (!draws.length) return [label, text];
      const order = (run) => taken(reading, run)[0] || 0;
      const ranked = [...draws].sort((a, b) => (order(a) - order(b)) * (reading.compare === "fewer" ? -1 : 1));
      const [low, high] = [ranked[0], ranked.at(-1)].map((run) => read(reading, run, other, payload.start)[1]);
      return [label, text, `${draws.length} random runs: ${low === high ? low : `${low} to ${high}`}`];
    });
  }

  // The settings of the gray curve, as view.py describes them.
  function graySettings(payload, now) {
    return Object.keys(payload.versus).length ? { ...now, ...payload.versus } : { ...payload.settings, days: now.days };
  }

  function explore(figure) {
    const payload = payloadOf(figure);
    const solve = solverOf(payload);
    const start = solve(payload.settings);
    const controls = payload.controls.map((each) => control(each, payload.reference, request));
    const numbers = element("div", { className: "epi-readout" });
    numbers.setAttribute("role", "status");
    const note = element("span", { className: "epi-note" });
    const fit = element("input", { type: "checkbox", onchange: request });
    const reset = element("button", { type: "button", onclick: () => move({}) }, "Reset");
    const actions = element("div", { className: "epi-actions" }, reset, element("label", {}, fit, " Fit axes to the curve"), note);
    const { chance } = payload;
    const draw = chance && solverOf(payload, (form) => window.epimodel.drawer(payload.problems[form], chance.rules[form]));
    let seed = chance?.seed;
    if (chance) actions.prepend(element("button", { type: "button", className: "epi-primary", onclick: () => request(seed++) }, "New draws"));
    let view = null;
    let [busy, pending] = [false, false];

    // Most moves leave the gray curve as it was, and then it is neither solved nor drawn again.
    let [grayKey, grayTable, grayDrawn] = [];
    function gray(values) {
      const key = JSON.stringify(values);
      if (key !== grayKey) [grayTable, grayKey] = [solve(values), key];
      return grayTable;
    }

    const positions = () => Object.fromEntries(controls.map((c) => [c.key, c.get()]));
    const settings = () => ({ ...payload.settings, ...positions() });

    function move(values) {
      for (const each of controls) each.set(values[each.key]);
      request();
    }

    // A move is drawn at once. However many more a drag fires in that frame, one solve follows.
    function request() {
      pending = true;
      if (busy) return;
      [busy, pending] = [true, false];
      requestAnimationFrame(() => {
        busy = false;
        if (pending) request();
      });
      update();
    }

    async function update() {
      if (!view) return;
      const now = settings();
      const controls = positions();
      let table, other, draws;
      try {
        table = solve(now);
        other = payload.grayMoves ? gray(graySettings(payload, now)) : start;
        draws = chance ? draw(now, chance.runs, seed) : [];
      } catch (error) {
        numbers.textContent = `The chart is out of date. ${error.message}`;
        figure.classList.add("epi-stale");
        figure.dispatchEvent(new CustomEvent("epi-failed", { detail: { controls } }));
        return;
      }
      figure.classList.remove("epi-stale");
      const last = Math.min(now.days, payload.until);
      let clipped = false;
      payload.panes.forEach(({ columns, bottom, top, stretches }, i) => {
        const [least, most] = extent([table, ...draws].flatMap((run) => columns.map((column) => run[column].subarray(0, last + 1))));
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
      if (payload.grayMoves && grayDrawn !== other) view.signal("others", grays);
      grayDrawn = other;
      if (chance) view.signal("draws", grays.map((_, j) => draws.map((run) => drawn(run)[j])));
      if (String(events) !== String(view.signal("events"))) view.signal("events", events);
      numbers.replaceChildren(...cells(readout(payload, table, other, draws)));
      note.textContent = [table[window.epimodel.DOUBT], clipped && "The curve runs off the chart."].filter(Boolean).join(" ");
      await view.signal("curves", drawn(table)).signal("last", last).runAsync();
      figure.dispatchEvent(new CustomEvent("epi-drawn", { detail: { settings: now, controls, table, draws } }));
    }

    mount(figure, payload, (fresh) => {
      [view, grayDrawn] = [fresh, null];
      return update();
    });
    const panel = arrange(controls, payload.groups);
    figure.querySelector(".epi-chart").after(...(controls.length > 1 ? [numbers, panel] : [panel, numbers]), actions);
    figure.addEventListener("epi-move", ({ detail }) => move(detail));
    if (payload.sandbox) window.epimodel.sandbox({ figure, payload, actions, settings, move, solve });
  }

  Object.assign(window.epimodel, { solverOf, graySettings });
  window.epimodel.kinds[".epi-explorer"] = explore;
})();
