// The sliders of an explorer. Each one steps through a list of stops that Python supplies.
(function () {
  "use strict";
  let count = 0;

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function slider(control, reference, moved) {
    const { stops, texts } = control;
    const home = stops[control.home];
    const input = element("input", { type: "range", id: `epi-slider-${count++}`, name: control.key });
    const shown = element("span", { className: "epi-value" });
    const note = element("small", { id: `${input.id}-home` }, `${reference}: ${texts[control.home]}`);
    const track = element("div", { className: "epi-track" }, input);
    const label = element("label", { htmlFor: input.id }, control.label);
    input.setAttribute("aria-describedby", note.id);

    function show() {
      shown.textContent = texts[input.value];
      input.setAttribute("aria-valuetext", texts[input.value]);
    }
    function set(value = home) {
      if (!stops.includes(value)) {
        const at = stops.filter((stop) => stop === null || stop < value).length;
        stops.splice(at, 0, value);
        texts.splice(at, 0, String(value));
      }
      input.max = stops.length - 1;
      input.value = stops.indexOf(value);
      track.style.setProperty("--home", stops.indexOf(home) / input.max);
      show();
    }
    input.addEventListener("input", () => {
      show();
      moved();
    });
    set();
    const node = element("div", { className: "epi-control" }, label, shown, track, note);
    return { key: control.key, node, set, get: () => stops[input.value] };
  }

  // Lays sliders out in a grid, or in folding groups where `groups` names each group's first slider.
  function arrange(sliders, groups) {
    const box = element("div", { className: groups ? "epi-groups" : "epi-controls" });
    let grid = box;
    for (const { key, node } of sliders) {
      if (groups?.[key]) {
        grid = element("div", { className: "epi-controls" });
        box.append(element("details", { open: !box.firstChild }, element("summary", {}, groups[key]), grid));
      }
      grid.append(node);
    }
    return box;
  }

  window.epimodel = Object.assign(window.epimodel || {}, { element, slider, arrange });
})();
