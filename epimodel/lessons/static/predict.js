// A prediction: the reader commits to a guess, and only then sees the result. memory.js keeps the guess.
(function () {
  "use strict";
  const { element, buttons, payloadOf, shape, sketch, drawable, daily, peak, onWidth, when } = window.epimodel;
  const { readGuess, examples, veilAfter, recall, remember, forget } = window.epimodel;
  const POINTS = 16;
  const exact = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 12 });
  const shown = (value) => exact(Number(value.toPrecision(3)));
  const isAmount = (value) => Number.isFinite(value) && value >= 0;
  const button = (text, onclick, className = "") => element("button", { type: "button", onclick, className }, text);

  // Each kind gives its `node`, and three functions. `submit` passes the guess to `commit`, or else
  // tells `object` what is missing. `fits` says whether a stored guess is of this kind. `reveal`
  // shows the result beside a guess, which is null after a skip, and returns a sentence about it.
  function choice({ options, answer }, commit, object) {
    let chosen = null;
    const row = buttons("Your guess", options, (index) => (chosen = options[index]));
    row.node.classList.add("epi-options");
    row.press(-1);
    function reveal(guess) {
      row.press(-1);
      [...row.node.children].forEach((option, i) => {
        const notes = [options[i] === guess && "your guess", options[i] === answer && "the result"].filter(Boolean);
        option.disabled = true;
        option.className = options[i] === answer ? "epi-right" : notes.length ? "epi-guess" : "";
        if (notes.length) option.append(element("b", {}, ` ← ${notes.join(", and ")}`));
      });
      return guess === answer ? "You were right." : `The result: ${answer}`;
    }
    const submit = () => (chosen === null ? object("Choose one first.") : commit(chosen));
    return { node: row.node, submit, fits: (guess) => options.includes(guess), reveal };
  }

  function number({ answer, unit, marks }, commit, object) {
    const input = element("input", { type: "text", inputMode: "decimal", size: 12 });
    const node = element("div", {}, element("label", {}, "Your guess: ", input, ` ${unit}`));
    const known = Object.values(marks);
    function submit() {
      const text = input.value.trim();
      const { values, sure } = readGuess(text, unit, known);
      if (sure) return commit(values[0]);
      const readings = values.map((value) => button(`${exact(value)} ${unit}`, () => commit(value)));
      if (values.length) return object(`What do you mean by “${text}”? Choose, or type it again.`, element("span", { className: "epi-buttons" }, ...readings));
      const refusal = text ? `We cannot read “${text}” as one number of ${unit}, zero or more. ` : "";
      object(`${refusal}Type one like ${examples(unit, known)}.`);
    }
    input.addEventListener("input", () => object(""));
    input.addEventListener("keydown", (event) => event.key === "Enter" && submit(event.preventDefault()));

    function reveal(guess) {
      const rows = [["The result", answer, "epi-right"], ...Object.entries(marks)];
      if (guess !== null) rows.unshift(["Your guess", guess, "epi-guess"]);
      const most = Math.max(...rows.map(([, value]) => value)) || 1;
      const bars = rows.flatMap(([name, value, kind = ""]) => {
        const bar = element("i", { className: kind });
        bar.style.width = `${(100 * value) / most}%`;
        return [element("span", {}, name), element("span", {}, bar), element("b", {}, exact(value))];
      });
      node.replaceChildren(element("div", { className: "epi-bars" }, ...bars));
      return `${guess === null ? "" : `You said ${exact(guess)} ${unit}. `}The result is ${exact(answer)} ${unit}.`;
    }
    return { node, submit, fits: isAmount, reveal };
  }

  function curve({ answer, beside, known, start, top, y, name }, commit, object) {
    const last = answer.length - 1;
    const days = Array.from({ length: POINTS }, (_, i) => known + ((i + 1) * (last - known)) / POINTS);
    const guess = days.map(() => null);
    const svg = shape("svg", { tabindex: 0, role: "slider", "aria-valuemin": 0, "aria-valuemax": top, "aria-label": `Your drawing of ${y}` });
    const hint = element("p", { className: "epi-hint" }, "Draw across the chart. With a keyboard: ← → pick a date, and ↑ ↓ set its height.");
    const node = element("div", { className: "epi-canvas" }, svg, hint);
    let [axes, revealed] = [null, false];
    const drawn = () => days.map((day, i) => [day, guess[i]]).filter(([, value]) => value !== null);
    const pen = drawable(svg, guess, draw, () => !revealed && { axes, days, top, first: answer[known] });

    function draw() {
      const width = node.clientWidth || 600;
      axes = sketch(svg, { width, height: width < 500 ? 240 : 320, right: last, top, title: y, start });
      for (const [label, values] of Object.entries(beside)) {
        axes.line(daily(values), "epi-other");
        const [at] = peak(daily(values.map((value, day) => value - (revealed ? answer[day] : 0))));
        axes.label(at, values[at], label, "epi-other");
      }
      if (!revealed) axes.event(known, "Draw from here");
      axes.line([[known, answer[known]], ...drawn()], "epi-guess");
      axes.line(daily(revealed ? answer : answer.slice(0, known + 1)), "epi-right");
      if (drawn().length) axes.label(...drawn()[Math.floor(0.6 * drawn().length)], "Your guess", "epi-guess", true);
      if (revealed) return axes.label(...peak(daily(answer).slice(known)), name, "epi-right");
      pen.show(start);
    }

    onWidth(node, draw);

    function reveal(heights) {
      revealed = true;
      guess.splice(0, POINTS, ...(heights ?? days.map(() => null)));
      for (const attribute of svg.getAttributeNames()) if (/^(aria-|tabindex)/.test(attribute)) svg.removeAttribute(attribute);
      const highest = (points) => `${shown(peak(points)[1])}, around ${when(start, Math.round(peak(points)[0]))}`;
      const said = `${heights ? `Your highest point was ${highest(drawn())}. ` : ""}In the result, the highest point is ${highest(daily(answer).slice(known + 1))}.`;
      svg.setAttribute("role", "img");
      svg.setAttribute("aria-label", said);
      node.classList.remove("epi-canvas");
      hint.remove();
      draw();
      return said;
    }
    function fits(heights) {
      if (!Array.isArray(heights) || heights.length !== POINTS) return false;
      const set = heights.filter((height) => height !== null);
      return set.length >= 0.75 * POINTS && set.every(isAmount);
    }
    const submit = () => (fits(guess) ? commit([...guess]) : object("Draw most of the way across first."));
    return { node, submit, fits, reveal, draw };
  }

  function ask(figure) {
    const payload = payloadOf(figure);
    const cell = figure.closest(".cell");
    const why = cell?.nextElementSibling?.matches(".epi-why") ? cell.nextElementSibling : null;
    const veil = veilAfter(why ?? cell, figure, () => commit(null));
    const status = element("p", { className: "epi-verdict", tabIndex: -1, role: "status" });
    const [stage, actions] = [element("div", { className: "epi-stage" }), element("div", { className: "epi-actions" })];
    const hint = (text) => element("span", { className: "epi-hint" }, text);
    const stored = () => JSON.stringify(recall(payload.id));
    let [kind, known] = [null, null]; // `known` is what was stored when we last looked

    function setOpen(open) {
      figure.classList.toggle("epi-open", open);
      why?.classList.toggle("epi-withheld", open);
      veil(open);
      known = stored();
    }
    function begin() {
      kind = { choice, number, curve }[payload.kind](payload, commit, (...message) => status.replaceChildren(...message));
      stage.replaceChildren(kind.node);
      kind.draw?.();
      status.textContent = "";
      actions.replaceChildren(button("Lock it in", kind.submit, "epi-primary"), button("Skip", () => commit(null)), hint("Either one unveils what follows."));
    }
    function finish(guess) {
      status.textContent = kind.reveal(guess);
      const isKept = stored() === JSON.stringify(guess);
      const note = isKept ? "Kept in this browser only." : "This browser will not keep it once you leave the page.";
      actions.replaceChildren(hint(note), button("Forget this prediction", again, "epi-quiet"));
      setOpen(false);
    }
    function commit(guess) {
      remember(payload.id, guess);
      finish(guess);
      status.focus({ preventScroll: true });
    }
    function again(event) {
      if (event.detail > 1) return; // the rest of a double click on what stood here before
      forget(payload.id);
      begin();
      setOpen(true);
      stage.querySelector("input, button, [tabindex]").focus({ preventScroll: true });
    }
    function restore() {
      if (stored() === known) return;
      const guess = recall(payload.id);
      begin();
      if (guess === null || kind.fits(guess)) finish(guess);
      else setOpen(true);
    }

    // The style sheet keeps both folds off the screen while the question is open. Paper gets them.
    for (const fold of [figure.querySelector("details"), why]) if (fold) fold.open = true;
    figure.append(stage, status, actions);
    restore();
    // Another tab may answer or forget, and so may a page that the reader comes Back from.
    window.addEventListener("storage", restore);
    window.addEventListener("pageshow", restore);
    figure.classList.add("epi-live");
  }

  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".epi-predict").forEach(ask));
})();
