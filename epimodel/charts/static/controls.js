// The controls of an explorer. Each one steps through a list of stops that Python supplies.
(function () {
  "use strict";
  const unique = () => (window.epimodel.sliders = (window.epimodel.sliders ?? 0) + 1); // a notebook loads this often

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    // Or after Back or a reload, a browser would put back a field's value, and tell no script.
    if (made.matches("input, select, textarea")) made.setAttribute("autocomplete", "off");
    made.append(...children);
    return made;
  }

  function download(name, blob) {
    const href = URL.createObjectURL(blob);
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  // A range input that a finger moves only by a tap or a sideways drag, never by scrolling past it.
  // The style sheet lets touches through to the track, which does the moving.
  function track(input) {
    const box = element("div", { className: "epi-track" }, input);
    let down = null;
    function follow(event) {
      const { left, width } = input.getBoundingClientRect();
      const before = input.value;
      input.value = +input.min + ((event.clientX - left - 8) / (width - 16)) * (input.max - input.min);
      if (input.value !== before) input.dispatchEvent(new Event("input"));
    }
    box.addEventListener("pointerdown", (event) => {
      if (event.target !== box || input.disabled) return;
      down = { x: event.clientX, y: event.clientY, dragging: event.pointerType !== "touch" };
      box.setPointerCapture(event.pointerId);
    });
    box.addEventListener("pointermove", (event) => {
      if (down) down.dragging ||= Math.abs(event.clientX - down.x) > Math.max(6, Math.abs(event.clientY - down.y));
      if (down?.dragging) follow(event);
    });
    box.addEventListener("pointerup", (event) => {
      if (down && (down.dragging || Math.abs(event.clientY - down.y) < 10)) follow(event);
      down = null;
    });
    box.addEventListener("pointercancel", () => (down = null));
    return box;
  }

  function slider(control, reference, moved) {
    const { stops, texts } = control;
    const home = stops[control.home];
    const input = element("input", { type: "range", id: `epi-slider-${unique()}`, name: control.key, min: 0 });
    const shown = element("span", { className: "epi-value" });
    const rail = track(input);
    const label = element("label", { htmlFor: input.id }, control.label);
    input.title = `The mark is the ${reference}: ${texts[control.home]}`;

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
      rail.style.setProperty("--home", stops.indexOf(home) / input.max);
      show();
    }
    input.addEventListener("input", () => {
      show();
      moved();
    });
    set();
    const node = element("div", { className: "epi-control" }, label, rail, shown);
    return { key: control.key, node, set, get: () => stops[input.value] };
  }

  // A row of buttons, of which one is pressed.
  function buttons(label, texts, chosen) {
    const all = texts.map((text, i) => element("button", { type: "button", onclick: () => chosen(press(i)) }, text));
    const node = element("div", { className: "epi-buttons" }, ...all);
    node.setAttribute("role", "group");
    node.setAttribute("aria-label", label);
    function press(index) {
      all.forEach((button, i) => button.setAttribute("aria-pressed", i === index));
      return index;
    }
    return { node, press };
  }

  function choice({ key, label, stops, texts, home }, reference, moved) {
    let at = home;
    const row = buttons(label, texts, (index) => moved((at = index)));
    row.node.dataset.name = key;
    const set = (value = stops[home]) => row.press((at = stops.indexOf(value)));
    set();
    const node = element("div", { className: "epi-control" }, element("span", {}, label), row.node);
    return { key, node, set, get: () => stops[at] };
  }

  // Lays controls out in a grid, or one group at a time where `groups` names each group's first.
  function arrange(controls, groups) {
    const grids = [];
    for (const { key, node } of controls) {
      if (!grids.length || groups?.[key]) grids.push(element("div", { className: "epi-controls" }));
      grids.at(-1).append(node);
    }
    if (!groups) return grids[0] ?? "";
    const open = (index) => grids.forEach((grid, i) => grid.classList.toggle("epi-shut", i !== index));
    const tabs = buttons("Settings", controls.map(({ key }) => groups[key]).filter(Boolean), open);
    open(tabs.press(0));
    return element("div", { className: "epi-groups" }, tabs.node, ...grids);
  }

  // A label, a value and perhaps a remark, for each cell of a read-out.
  const cells = (rows) =>
    rows.map(([name, value, remark]) => element("div", {}, element("span", {}, name), " ", element("b", {}, value), remark ? element("small", {}, remark) : ""));
  function scoreTable(headings, rows) {
    const row = (tag, texts) => element("tr", {}, ...texts.map((text, i) => element(i ? tag : "th", {}, text)));
    return element("table", { className: "epi-scores" }, row("th", headings), ...rows.map((texts) => row("td", texts)));
  }
  const control = (described, ...rest) => (described.choice ? choice : slider)(described, ...rest);
  window.epimodel = Object.assign(window.epimodel || {}, { element, download, track, buttons, control, arrange, cells, scoreTable });
})();
