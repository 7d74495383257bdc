// The sandbox's extras: its link, presets and exports. sandbox.py defines the link.
(function () {
  "use strict";
  const { element, download, dateOf } = window.epimodel;

  function parseValue(control, text) {
    const stops = control.stops.filter((stop) => stop !== null);
    const [first, last] = [stops[0], stops.at(-1)];
    if (stops.includes(text)) return text;
    let value = NaN;
    if (typeof first === "number" && /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) value = Number(text);
    if (/^\d{4}-\d\d-\d\d$/.test(first) && new Date(text).toJSON()?.slice(0, 10) === text) value = text;
    if (!(value >= first && value <= last) || (control.key.endsWith("days") && !Number.isInteger(value))) {
      throw new Error(`${control.key} is “${text}”, and its slider runs from ${first} to ${last}`);
    }
    return value;
  }

  function parseLink(fragment, payload) {
    const pairs = [...new URLSearchParams(fragment)];
    const [name, version] = pairs.pop() ?? [];
    if (name !== "v" || !version) throw new Error("it has been cut short");
    if (version !== payload.sandbox.version) throw new Error(`it has version “${version}”, which this book does not know`);
    const values = {};
    for (const [key, text] of pairs) {
      const control = payload.controls.find((each) => each.key === key);
      if (!control) throw new Error(`there is no setting “${key}”`);
      if (key in values) throw new Error(`it sets ${key} twice`);
      values[key] = parseValue(control, text);
    }
    return values;
  }

  function csv(table, settings) {
    const rows = Array.from(table.daily_deaths, (_, day) => [
      dateOf(settings.start, day).toISOString().slice(0, 10),
      ...Object.values(table).map((column) => Number(column[day].toPrecision(7))),
    ]);
    return [["date", ...Object.keys(table)], ...rows].map((row) => row.join(",") + "\n").join("");
  }

  function sandbox({ figure, payload, actions, settings, move, solve }) {
    const { base, version, presets } = payload.sandbox;
    const hosted = figure.closest(".epi-notebook"); // whose address is not ours to change
    const changes = () => Object.entries(settings()).filter(([key, value]) => value !== payload.settings[key]);
    const message = element("p", { className: "epi-message" });
    message.setAttribute("role", "alert");
    const link = element("input", { type: "text", readOnly: true, onfocus: () => link.select() });
    const python = element("textarea", { readOnly: true, rows: 5, onfocus: () => python.select() });
    const preset = element("select", { onchange: () => preset.value && move(presets[preset.value]) });
    preset.append(new Option("your own", ""), ...Object.keys(presets).map((name) => new Option(name)));
    const save = () => download("epimodel-run.csv", new Blob([csv(solve(settings()), settings())], { type: "text/csv" }));
    actions.prepend(element("label", {}, "Scenario ", preset), element("button", { type: "button", onclick: save }, "Download CSV"));
    actions.after(
      element("div", { className: "epi-export" }, element("label", {}, "Link to this run", link), element("label", {}, "This run in Python", python)),
    );
    figure.prepend(message);

    const fragmentNow = () => `#${new URLSearchParams([...changes(), ["v", version]])}`;
    let timer;
    const writeAddress = () => hosted || history.replaceState(null, "", fragmentNow());

    function open() {
      clearTimeout(timer);
      const fragment = location.hash.slice(1);
      if (!fragment || document.getElementById(fragment)) {
        // A heading, not settings. The page has gone there, and the address returns to the run.
        if (changes().length) writeAddress();
        return;
      }
      try {
        move(parseLink(fragment, payload));
        message.textContent = "";
      } catch (error) {
        move({});
        message.textContent = `This link cannot be opened: ${error.message}. The sliders are at the paper's values.`;
      }
    }

    let shown;
    function describe() {
      const [changed, fragment] = [changes(), fragmentNow()];
      const lines = changed.map(([key, value]) => `    ${key}=${JSON.stringify(value)},\n`).join("");
      python.value = `from epimodel import simulate\n\nrun = simulate(\n    "${base}",\n${lines})`;
      link.value = (hosted ? "sandbox.html" : location.href.split("#")[0]) + fragment;
      const same = (values) => changed.length === Object.keys(values).length && changed.every(([key, value]) => values[key] === value);
      preset.value = Object.keys(presets).find((name) => same(presets[name])) ?? "";
      // A damaged link stays in the address bar, to be mended, until a slider moves.
      if (changed.length) message.textContent = "";
      if (shown && shown !== fragment && !message.textContent) {
        clearTimeout(timer); // browsers limit how often the address may change
        timer = setTimeout(writeAddress, 200);
      }
      shown = fragment;
    }
    figure.addEventListener("epi-drawn", describe);
    figure.addEventListener("epi-failed", describe);
    if (hosted) return;
    window.addEventListener("hashchange", open);
    open();
  }

  window.epimodel.sandbox = sandbox;
})();
