// A compartment diagram's slider. Python has worked out every frame: see lessons/flows.py.
(function () {
  "use strict";
  const { element, track, payloadOf } = window.epimodel;

  function scrub(figure) {
    const { keys, rows, first } = payloadOf(figure);
    const parts = keys.map((key) => figure.querySelector(`[data-key="${CSS.escape(key)}"]`));
    const input = element("input", { type: "range", min: 0, max: rows.length - 1, value: first, ariaLabel: "Day" });
    const day = (parts[keys.indexOf("day")] = element("span", { className: "epi-value" }));
    const play = element("button", { type: "button", onclick: () => run(!timer) }, "Play");
    let timer = 0;

    function show() {
      rows[input.value].forEach((value, i) => {
        if (!parts[i]) return;
        if (typeof value === "string") parts[i].textContent = value;
        else for (const name in value) parts[i].setAttribute(name, value[name]);
      });
      input.setAttribute("aria-valuetext", day.textContent);
    }
    function run(on) {
      clearInterval(timer);
      play.textContent = on ? "Pause" : "Play";
      if (on && (+input.value === first || input.value === input.max)) input.value = 0;
      timer = on && setInterval(() => (input.value === input.max ? run(false) : show(input.stepUp())), 110);
    }
    input.addEventListener("input", () => show(run(false)));
    play.hidden = matchMedia("(prefers-reduced-motion: reduce)").matches;
    figure.querySelector("svg").after(element("div", { className: "epi-scrubber" }, play, track(input), day));
    show();
    figure.classList.add("epi-live");
  }

  window.epimodel.kinds[".epi-flows"] = scrub;
})();
