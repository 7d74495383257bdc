// Repairs to the theme: the download button, printing, the sidebars, and drawings on a phone.
(function () {
  "use strict";

  // tools/book/downloads.py writes a script beside each notebook that calls this.
  window.saveNotebook = (name, text) => {
    const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
  };
  document.addEventListener("click", (event) => {
    const link = event.target.closest?.("a[download][href$='.ipynb']");
    if (!link || location.protocol !== "file:") return;
    event.preventDefault();
    document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
  });

  // Print in the light theme, with the folds of prose open, and then put both back.
  window.addEventListener("beforeprint", () => {
    const folds = document.querySelectorAll(".bd-article details:not([open], .hide)");
    const settings = document.documentElement.dataset;
    const wasDark = settings.theme === "dark";
    for (const fold of folds) fold.open = true;
    if (wasDark) settings.theme = "light";
    function undo() {
      for (const fold of folds) fold.open = false;
      if (wasDark) settings.theme = "dark";
    }
    window.addEventListener("afterprint", undo, { once: true });
  });

  // On a phone the contents are a dialog, which would stay over the heading that was chosen.
  document.addEventListener("click", (event) => event.target.closest?.("dialog a[href^='#']")?.closest("dialog").close());

  // On a wide screen the button folds the sidebar. The theme would also open it as a dialog, and take the focus.
  document.addEventListener(
    "click",
    (event) => {
      const button = event.target.closest?.(".primary-toggle");
      if (!button || !matchMedia("(min-width: 992px)").matches) return;
      event.stopPropagation();
      const sidebar = document.getElementById("pst-primary-sidebar");
      button.setAttribute("aria-expanded", !sidebar.classList.toggle("pst-sidebar-hidden"));
    },
    true,
  );

  // A drawing shrinks only so far that its text can be read, and then scrolls sideways.
  window.addEventListener("load", () => {
    for (const drawing of document.querySelectorAll(".epi-drawing")) {
      const box = Object.assign(document.createElement("div"), { className: "epi-wide", role: "group", ariaLabel: "The diagram" });
      drawing.replaceWith(box);
      box.append(drawing);
      box.style.setProperty("--least", `${0.9 * drawing.viewBox.baseVal.width}px`);
    }
    // The keyboard stops at a drawing or a formula only if there is something to scroll.
    const stopIfWide = ({ target }) => (target.tabIndex = target.scrollWidth > target.clientWidth ? 0 : -1);
    const watcher = new ResizeObserver((changes) => changes.forEach(stopIfWide));
    for (const box of document.querySelectorAll(".epi-wide, div.math")) watcher.observe(box);
  });
})();
