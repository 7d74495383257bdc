// Hosts one of the book's figures in a notebook. showing.py puts the figure's scripts before this.
function isDark() {
  const [red, green, blue] = getComputedStyle(document.body).color.match(/[\d.]+/g).map(Number);
  return document.body.dataset.jpThemeLight === "false" || red + green + blue > 450; // light text
}

function render({ model, el }) {
  const host = Object.assign(document.createElement("div"), { className: "epi-notebook" });
  // JupyterLab would take the arrow keys from a slider, as a shortcut or to stop the page scrolling.
  host.dataset.lmSuppressShortcuts = "true";
  host.addEventListener("keydown", (event) => event.stopPropagation());
  host.innerHTML = model.get("html");
  const follow = () => (host.dataset.theme = isDark() ? "dark" : "light");
  const themes = new MutationObserver(follow);
  themes.observe(document.body, { attributeFilter: ["data-jp-theme-light", "class"] });
  follow();
  el.append(host);
  window.epimodel.startIn(host);

  const figure = host.querySelector("figure");
  const same = (settings) => JSON.stringify(settings) === JSON.stringify(model.get("settings"));
  let moving = false;
  function tell({ detail }) {
    if (!detail?.controls || same(detail.controls)) return;
    moving = true;
    model.set("settings", detail.controls);
    model.save_changes();
    moving = false;
  }
  const listen = () => moving || figure.dispatchEvent(new CustomEvent("epi-move", { detail: model.get("settings") }));
  listen();
  figure.addEventListener("epi-drawn", tell);
  figure.addEventListener("epi-failed", tell);
  model.on("change:settings", listen); // as another view of it moves

  const rule = `img[src$="${model.get("tail")}"] { display: none !important }`;
  el.append(Object.assign(document.createElement("style"), { textContent: rule }));
  return () => {
    themes.disconnect();
    model.off("change:settings", listen);
  };
}

export default { render };
