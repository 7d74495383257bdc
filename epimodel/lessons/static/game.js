// Be the thermostat. The equations are generated from Python, and lessons/rounds.py has the rules.
(function () {
  "use strict";
  const { element, buttons, track, cells, scoreTable, payloadOf, solver, shape, sketch, daily, peak, onWidth, when, number } = window.epimodel;
  const count = (value) => number(value, "count");
  const percent = (value) => `${Math.round(100 * value)}%`;
  let games = 0;

  // The run so far, for a player who chose each day's activity.
  function played(round, elasticity, activity) {
    const numbers = { days: activity.length };
    const steps = activity.flatMap((level, day) => {
      if (level === activity[day - 1]) return [];
      numbers[`day ${day}`] = -elasticity * Math.log(level);
      return [[day, round.slot, `day ${day}`]];
    });
    return (round.solve ??= solver(round.problem))(numbers, [...round.problem.timetable, ...steps]);
  }

  const scoreOf = (table, activity) => ({
    deaths: table.cumulative_deaths.at(-1),
    peak: Math.max(...table.daily_deaths),
    lost: activity.reduce((sum, level) => sum + 1 - level, 0),
  });

  function scoreboard(names, scores) {
    const rows = Object.entries(scores).map(([who, score]) => [who, ...Object.keys(names).map((key) => count(score[key]))]);
    return scoreTable(["Player", ...Object.values(names)], rows);
  }

  function verdict({ You: you, ...others }) {
    const [theirs] = Object.values(others);
    const days = count(Math.abs(you.lost - theirs.lost));
    const more = (a, b, up, down) => `${count(Math.abs(a - b))} ${a > b ? up : down}`;
    return (
      `Beside the model's households, you had ${more(you.deaths, theirs.deaths, "more", "fewer")} deaths, ` +
      `and each person lost ${more(you.lost, theirs.lost, "more", "fewer")} day${days === "1" ? "" : "s"} of normal life.`
    );
  }

  // How near the player held deaths to the round's line, beside the households.
  function nearness(table, { goal, households }) {
    const miss = (deaths) => count(deaths.reduce((sum, value) => sum + Math.abs(value - goal), 0) / deaths.length);
    return goal ? `On an average day you missed the line by ${miss(table.daily_deaths)} deaths, and the households by ${miss(households.daily_deaths)}. ` : "";
  }

  // Whether the epidemic is over is told by infections. Deaths lag behind them.
  function ending(table, activity, { elasticity, few }) {
    const infectious = table.infectious.at(-1);
    const wouldSpread = table.effective_r.at(-1) / activity.at(-1) ** elasticity > 1; // with life back to normal
    const people = infectious >= 1.5 ? `${count(infectious)} people are` : "one person is";
    if (infectious >= few) return `Your epidemic is not over: ${people} still infectious.`;
    if (!wouldSpread) return "Infections have burned out: too few people are susceptible for another wave.";
    if (infectious >= 1) return `Your epidemic is not over: ${people} still infectious, and normal life would bring it back.`;
    return "Almost nobody is infectious, but so many are susceptible that one case would start it again.";
  }

  function game(figure) {
    const payload = payloadOf(figure);
    const still = matchMedia("(prefers-reduced-motion: reduce)");
    const [deaths, hidden, going, frontier] = [0, 1, 2, 3].map(() => shape("svg", { role: "img" }));
    const input = element("input", { type: "range", id: `epi-game-${games++}`, min: payload.least, max: 100, step: 2 });
    const [brief, status, level] = [element("p", {}), element("p", { className: "epi-verdict", tabIndex: -1 }), element("span", { className: "epi-value" })];
    const [numbers, curtain] = [element("div", { className: "epi-readout" }), element("div", { className: "epi-curtain" })];
    const button = (text, onclick) => element("button", { type: "button", onclick }, text);
    const play = button("Play", () => run(!timer));
    const week = button("Next week", () => advance(7, run(false)));
    const again = button("Start again", () => goTo(index, (histories[index] = [])));
    const next = button("Next round", () => goTo(index + 1));
    const tabs = buttons("Rounds", payload.rounds.map((each) => `${each.number}. ${each.title}`), begin);
    const control = element("div", { className: "epi-control" }, element("label", { htmlFor: input.id }, "How much people go out: ", level), track(input));
    const histories = payload.rounds.map(() => []); // a round stays as it was left
    let [index, round, activity, table, timer] = [0, null, [], null, 0];
    const over = () => activity.length === round.days;

    function chart(svg, title, height, column, floor, format) {
      const mine = daily(column === "activity" ? activity : table[column]);
      const theirs = over() ? daily(round.households[column]) : [];
      const top = Math.max(floor, ...[...mine, ...theirs].map(([, value]) => (format ? 1 : 1.15) * value));
      const axes = sketch(svg, { width: figure.clientWidth || 600, height, right: round.days, top, title, start: round.start, format });
      for (const [name, day] of Object.entries(round.events)) axes.event(day, svg === deaths ? name : "");
      if (svg === deaths && round.goal) {
        axes.line([[0, round.goal], [round.days, round.goal]], "epi-goal");
        if (!over()) axes.label(round.days, round.goal, `Your line: ${count(round.goal)}`, "epi-goal");
      }
      axes.line(theirs, "epi-other");
      axes.line(mine, "epi-right");
      if (over()) {
        axes.label(...theirs[Math.round(0.8 * round.days)], "Households", "epi-other");
        axes.label(...(format ? mine[Math.round(0.4 * round.days)] : peak(mine)), "You", "epi-right");
      } else if (mine.length) axes.dot(...mine.at(-1), "epi-right");
      svg.setAttribute("aria-label", `${title}. Your highest so far: ${(format ?? count)(mine.length ? peak(mine)[1] : 1)}.`);
    }

    function plane(scores) {
      const most = (key) => 1.15 * Math.max(...Object.values(scores).map((score) => score[key]));
      const size = { width: figure.clientWidth || 600, height: 260, right: most("lost"), top: most("deaths") };
      const axes = sketch(frontier, { ...size, title: "Deaths", across: payload.scores.lost });
      axes.line(round.frontier, "epi-goal");
      axes.label(...round.frontier[3], "The best play found", "epi-goal", true);
      for (const [who, score] of Object.entries(scores).reverse()) {
        const kind = who === "You" ? "epi-right" : "epi-other";
        axes.dot(score.lost, score.deaths, kind, 6);
        axes.label(score.lost, score.deaths, who, kind, who === "You" && score.deaths > 0.2 * size.top);
      }
      frontier.setAttribute("aria-label", "Deaths against days of normal life lost, for each player in the table, beside the best play found.");
      return frontier;
    }

    function draw() {
      const score = scoreOf(table, activity);
      chart(deaths, "Reported deaths per day", figure.clientWidth < 500 ? 210 : 320, "daily_deaths", 4000);
      numbers.replaceChildren(
        ...cells([
          [when(round.start, activity.length), `${count(table.daily_deaths.at(-1))} deaths a day`],
          ["Deaths so far", count(score.deaths)],
          [payload.scores.lost, count(score.lost)],
        ]),
      );
      play.disabled = week.disabled = input.disabled = over();
      play.hidden = still.matches;
      next.hidden = !over() || index === payload.rounds.length - 1;
      (still.matches ? week : play).className = over() ? "" : "epi-primary";
      control.hidden = numbers.hidden = over();
      if (!over()) return curtain.replaceChildren();
      const scores = { You: score, ...round.scores };
      chart(hidden, "What you could not see: people infectious", 170, "infectious", 1);
      chart(going, "Going out", 130, "activity", 1, percent);
      curtain.replaceChildren(hidden, going, scoreboard(payload.scores, scores), round.goal ? "" : plane(scores));
      status.textContent = `${nearness(table, round)}${verdict(scores)} ${ending(table, activity, payload)}`;
    }

    function advance(days) {
      activity.push(...Array(Math.min(days, round.days - activity.length)).fill(input.value / 100));
      table = played(round, payload.elasticity, activity);
      const focused = figure.contains(document.activeElement);
      if (over()) run(false);
      draw();
      // Not to a button, which one more Enter or Space would press.
      if (over() && focused && days) {
        status.focus({ preventScroll: true });
        actions.scrollIntoView({ block: "nearest" });
      }
      figure.dispatchEvent(new CustomEvent("epi-drawn", { detail: { activity, table } }));
    }

    function run(on) {
      clearInterval(timer);
      timer = on && setInterval(() => (document.hidden || still.matches ? run(false) : advance(1)), 1000 / round.pace);
      play.textContent = on ? "Pause" : "Play";
      numbers.setAttribute("aria-live", on ? "off" : "polite");
      if (on) input.focus({ preventScroll: true });
    }

    function begin(chosen) {
      [index, round, activity] = [tabs.press(chosen), payload.rounds[chosen], histories[chosen]];
      [brief.textContent, status.textContent, input.value] = [round.brief, "", 100 * (activity.at(-1) ?? 1)];
      run(false);
      show();
      advance(0);
    }

    function goTo(chosen) {
      begin(chosen);
      (over() ? status : input).focus({ preventScroll: true });
      brief.scrollIntoView({ block: "nearest" });
    }

    function show() {
      level.textContent = `${input.value}% of normal`;
      input.setAttribute("aria-valuetext", level.textContent);
    }
    input.addEventListener("input", show);
    input.addEventListener("keydown", (event) => {
      const target = { " ": still.matches ? week : play, Enter: week }[event.key];
      if (target) target.click(event.preventDefault());
    });
    status.setAttribute("role", "status");
    status.addEventListener("keydown", (event) => event.key === " " && event.preventDefault());
    next.className = "epi-primary";
    tabs.node.hidden = payload.rounds.length === 1;
    const keys = element("span", { className: "epi-hint epi-keys" }, "On the slider: ← → set it, Space plays or pauses, Enter steps a week.");
    const actions = element("div", { className: "epi-actions" }, play, week, again, next, keys);
    figure.append(tabs.node, brief, deaths, numbers, control, status, actions, curtain);
    onWidth(figure, draw);
    new IntersectionObserver(([entry]) => entry.isIntersecting || run(false)).observe(figure);
    begin(0);
    figure.classList.add("epi-live");
  }

  window.epimodel.kinds[".epi-game"] = game;
})();
