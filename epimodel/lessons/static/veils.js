// Blurs what follows an open prediction, under a notice that says why and stays in view.
(function () {
  "use strict";
  const { element } = window.epimodel;
  const veils = []; // in the order of the page
  let notices = [];

  function following(node) {
    const found = [];
    for (let next = node?.nextElementSibling; next; next = next.nextElementSibling) found.push(next);
    return found;
  }

  function notice({ figure, skip }) {
    function back() {
      figure.scrollIntoView({ block: "center" });
      figure.querySelector("input, button, [tabindex='0']").focus({ preventScroll: true });
    }
    const made = element(
      "div",
      { className: "epi-notice", role: "note" },
      element("span", {}, "This part is veiled until you make the prediction above, since it gives the result away."),
      element("button", { type: "button", onclick: back }, "Go to the question"),
      element("button", { type: "button", onclick: lift }, "Lift the veil"),
    );
    function lift() {
      const part = made.nextElementSibling;
      skip();
      part.tabIndex = -1; // for a reader at the keyboard to go on from
      part.focus({ preventScroll: true });
    }
    return made;
  }

  // Two predictions may veil the same part, which then waits for both.
  function render() {
    for (const each of notices) each.remove();
    notices = [];
    const waitsFor = (part) => veils.find((veil) => veil.down && veil.parts.includes(part));
    const parts = new Set(veils.flatMap((veil) => veil.parts));
    for (const part of parts) {
      part.inert = Boolean(waitsFor(part));
      part.classList.toggle("epi-veiled", part.inert);
    }
    const firsts = [...parts].filter((part) => part.inert && !part.previousElementSibling?.inert && !part.parentElement.closest(".epi-veiled"));
    for (const part of firsts) {
      notices.push(notice(waitsFor(part)));
      part.before(notices.at(-1));
    }
  }

  // Returns a function that lowers or lifts a veil over the rest of the section after `last`, and
  // over the next section. `skip` gives up on the prediction in `figure`.
  function veilAfter(last, figure, skip) {
    const next = figure.closest("section")?.nextElementSibling;
    const section = next?.matches("section") ? next : null;
    const parts = [...following(last), ...(section?.children ?? [])].filter((part) => !notices.includes(part));
    const veil = { figure, skip, parts, down: false };
    veils.push(veil);
    // A reader who follows a link to a veiled heading wants to read it.
    function isWanted() {
      const target = document.querySelector(":target") ?? document.getElementById(location.hash.slice(1));
      return target !== null && (target === section || parts.some((part) => part.contains(target)));
    }
    function set(down) {
      veil.down = down && !isWanted();
      render();
    }
    window.addEventListener("hashchange", () => set(veil.down));
    return set;
  }

  window.epimodel.veilAfter = veilAfter;
})();
