// The reader draws a forecast, and is scored beside two that Python made. lessons/duel.py has the rules.
(function () {
  "use strict";
  const { element, buttons, track, scoreTable, payloadOf, shape, sketch, drawable, onWidth, when, dateOf, number } = window.epimodel;
  const count = (value) => number(value, "count");
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const wis = (levels, quantiles, truth) => mean(quantiles.map((q, i) => 2 * ((q > truth) - levels[i]) * (q - truth)));
  const RELATIVE = "A relative score is a score divided by the baseline's, which expects no change. Under 1 beats it.";
  let duels = 0;

  function duel(figure) {
    const { regions, dates, levels, doubts, past, recent, names } = payloadOf(figure);
    const ahead = [1, 2, 3, 4];
    const [days, guess, played] = [ahead.map((week) => 7 * (past - 1 + week)), ahead.map(() => null), new Map()];
    const svg = shape("svg", { tabindex: 0, role: "slider", "aria-valuemin": 0, "aria-label": "Your forecast of deaths per week" });
    const [canvas, results] = [element("div", { className: "epi-canvas" }, svg), element("div", {})];
    const input = element("input", { type: "range", id: `epi-duel-${duels++}`, min: 0, max: dates.length - 1, value: dates.length >> 1 });
    const [today, status] = [element("span", { className: "epi-value" }), element("p", { className: "epi-verdict", tabIndex: -1 })];
    const places = buttons("Place", regions.map(({ name }) => name), (i) => begin((region = regions[i])));
    const widths = buttons("How sure you are", Object.keys(doubts), (i) => draw((doubt = Object.values(doubts)[i])));
    const lock = element("button", { type: "button", className: "epi-primary", onclick: reveal }, "Lock it in");
    const next = element("button", { type: "button", className: "epi-primary", onclick: another }, "Another date");
    let [region, doubt, axes, revealed] = [regions[places.press(0)], Object.values(doubts)[widths.press(1)], null, false];
    const now = () => region.rounds[input.value];
    const truth = () => now().weeks.slice(past);
    const top = () => Math.max(region.room * Math.max(...now().weeks.slice(past - recent, past), 1), 1.1 * Math.max(...now().weeks.slice(0, revealed ? undefined : past)), 10);
    const quantiles = () => guess.map((value, week) => doubt[week].map((factor) => factor * value));
    const pen = drawable(svg, guess, draw, () => !revealed && { axes, days, top: top(), first: now().weeks[past - 1], notches: 80 });

    function fan(rows, kind) {
      const edge = (at) => rows.map((row, week) => [days[week], row.at(at)]);
      axes.area([...edge(0), ...edge(-1).reverse()], kind);
      axes.line(edge(1), kind);
    }
    function draw() {
      const width = canvas.clientWidth || 600;
      const start = dateOf(dates[input.value], -7 * (past - 1)).toISOString().slice(0, 10);
      const seen = now().weeks.map((value, week) => [7 * week, Math.max(value, 0)]).slice(0, revealed ? undefined : past);
      axes = sketch(svg, { width, height: width < 500 ? 260 : 320, right: days[3] + 2, top: top(), title: `Deaths per week, ${region.name}`, start });
      axes.event(7 * (past - 1), revealed ? "" : "Draw here");
      const unchanged = seen[past - 1][1];
      if (revealed) axes.line([seen[past - 1], [days[3], unchanged]], "epi-other");
      else status.textContent = "";
      if (revealed) fan(now().ours, "epi-right");
      if (!guess.includes(null)) fan(quantiles().map((row) => [row[1], row[11], row[21]]), "epi-guess");
      axes.line(seen, "epi-seen");
      for (const point of seen) axes.dot(...point, "epi-seen", 3);
      guess.forEach((value, week) => value === null || axes.dot(days[week], value, "epi-guess", 4));
      axes.label(...seen[past >> 1], "Reported", "epi-seen");
      svg.setAttribute("aria-valuemax", Math.round(top()));
      if (!revealed) return pen.show(start);
      const lower = guess[2] < now().ours[2][1];
      axes.label(days[2], guess[2], "You", "epi-guess", lower);
      axes.label(days[2], now().ours[2][1], "Ours", "epi-right", !lower);
      axes.label(days[0] - 7, unchanged, "Baseline", "epi-other", seen[past - 2][1] > unchanged);
    }
    function reveal() {
      if (guess.includes(null)) return (status.textContent = "Set all four weeks first.");
      const scores = [mean(quantiles().map((row, week) => wis(levels, row, truth()[week]))), ...now().scores];
      const key = `${region.name} ${input.value}`;
      const isReplay = played.has(key);
      if (!isReplay) played.set(key, scores); // a second try has seen the answer
      const share = (i) => mean([...played.values()].map((each) => each[i] / each[2])).toFixed(2);
      const rows = names.map((name, i) => [name, count(scores[i]), (scores[i] / scores[2]).toFixed(2), share(i)]);
      const overall = `Mean over ${played.size} first ${played.size > 1 ? "tries" : "try"}`;
      results.replaceChildren(scoreTable(["Forecaster", "Score, in deaths", "Relative to the baseline", overall], rows), element("p", { className: "epi-hint" }, RELATIVE), next);
      const beaten = ["our forecast", "the baseline"].filter((_, i) => scores[0] < scores[i + 1]);
      status.textContent = `Lower is better. You beat ${beaten.join(" and ") || "neither"}.`;
      if (isReplay) status.append(" You had seen this answer, so the mean keeps your first try.");
      revealed = lock.disabled = true;
      status.focus({ preventScroll: true });
      for (const button of widths.node.children) button.disabled = true;
      draw();
      figure.dispatchEvent(new CustomEvent("epi-drawn", { detail: { guess, scores } }));
    }
    // Far enough on that the weeks just shown do not give the next answer away.
    function another() {
      input.value = (+input.value + 5) % dates.length;
      begin();
      svg.focus({ preventScroll: true });
    }
    function begin() {
      revealed = lock.disabled = false;
      pen.rewind();
      today.textContent = when(dates[input.value], 0);
      input.setAttribute("aria-valuetext", today.textContent);
      for (const button of widths.node.children) button.disabled = false;
      guess.fill(null);
      results.replaceChildren();
      draw();
    }

    input.addEventListener("input", begin);
    status.setAttribute("role", "status");
    const row = (...parts) => element("div", { className: "epi-control" }, ...parts);
    figure.append(
      element("div", { className: "epi-controls" }, row(element("span", {}, "Place"), places.node), row(element("label", { htmlFor: input.id }, "Today is"), track(input), today)),
      canvas,
      element("p", { className: "epi-hint" }, "Draw across the four empty weeks. With a keyboard: ← → pick a week, and ↑ ↓ set it. Shading is the 95% interval."),
      element("div", { className: "epi-actions" }, widths.node, lock),
      status,
      results,
    );
    onWidth(canvas, draw);
    begin();
    figure.classList.add("epi-live");
  }

  window.epimodel.kinds[".epi-duel"] = duel;
})();
