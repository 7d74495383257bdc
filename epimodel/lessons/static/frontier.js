// The reader's policy, solved live, beside optima that lessons/frontier.py solved in advance.
(function () {
  "use strict";
  const { element, control, arrange, cells, payloadOf, solver, shape, sketch, onWidth, number } = window.epimodel;
  const dollars = (value) => `$${number(10 * Math.round(value / 10), "count")}`;
  const KINDS = { Planner: "epi-right", Households: "epi-other", You: "epi-guess" };

  function frontier(figure) {
    const payload = payloadOf(figure);
    const solve = solver(payload.problem);
    const [plane, paths] = [0, 1].map(() => shape("svg", { role: "img" }));
    const numbers = element("div", { className: "epi-readout", ariaLive: "polite" });
    const controls = payload.controls.map((each) => control(each, "start", draw));

    function draw() {
      const { life, wait, ...policy } = Object.fromEntries(controls.map(({ key, get }) => [key, get()]));
      const [world, width] = [payload.worlds[wait], figure.clientWidth || 600];
      const table = solve({ ...policy, ...world.numbers });
      const every = { ...world.rivals[life], You: { spot: [table.distancing.at(-1), table.deaths.at(-1)] } };
      const spots = [...world.frontier, ...Object.values(every).map(({ spot }) => spot)];
      const [right, top] = [0, 1].map((i) => 1.15 * Math.max(...spots.map((spot) => spot[i])));
      const axes = sketch(plane, { width, height: width < 500 ? 250 : 320, right, top, title: payload.axes.y, across: payload.axes.x });
      const days = sketch(paths, { width, height: 170, right: payload.shown, top: 1, title: "Activity, until a cure comes", across: "Day", format: (v) => `${Math.round(100 * v)}%` });
      const [first, later] = [policy.first / 100, policy.later / 100];
      axes.line(world.frontier, "epi-right");
      const near = (a, b) => Math.abs(a[0] - b[0]) < 0.2 * right && Math.abs(a[1] - b[1]) < 0.12 * top;
      for (const [name, { spot, weeks }] of Object.entries(every)) {
        const line = weeks?.map((value, week) => [7 * week, value]) ?? [[0, first], [policy.length, first], [policy.length, later], [payload.shown, later]];
        axes.dot(...spot, KINDS[name], 6);
        // The reader's name moves up a line to clear the planner's.
        const height = name === "You" && near(spot, every.Planner.spot) ? Math.max(spot[1], every.Planner.spot[1] + 0.08 * top) : spot[1];
        axes.label(spot[0], height, name, KINDS[name], name === "Households" && spot[1] > 0.15 * top && !(near(spot, every.You.spot) && every.You.spot[1] < spot[1]));
        days.line(line, KINDS[name]);
        const at = { Planner: 85, Households: 55 }[name];
        days.label(...(weeks ? line[at] : [Math.min(policy.length / 2, 120), policy.length ? first : later]), name, KINDS[name], true);
      }
      const cost = (name) => dollars(every[name].spot[0] + payload.lives[life] * every[name].spot[1]);
      numbers.replaceChildren(...cells([["Your policy costs each person", cost("You")], ["Households, left alone", cost("Households")], ["The planner", cost("Planner")]]));
      plane.setAttribute("aria-label", `The frontier. Your policy loses ${dollars(every.You.spot[0])} of activity, and ${number(every.You.spot[1], "count")} lives.`);
      paths.setAttribute("aria-label", "Activity by day, under your policy, the planner and households.");
      figure.dispatchEvent(new CustomEvent("epi-drawn", { detail: { spot: every.You.spot } }));
    }
    figure.append(element("div", { className: "epi-pinned" }, plane), paths, numbers, arrange(controls));
    onWidth(figure, draw);
    draw();
    figure.classList.add("epi-live");
  }

  window.epimodel.kinds[".epi-frontier"] = frontier;
})();
