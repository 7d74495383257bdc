// Three repairs to the theme: the download button, printing, and the excerpts in search results.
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

  // Sphinx quotes from all of [role=main], which in this theme includes the buttons and the contents.
  const NOT_PROSE = ".headerlink, script, style, .toctree-wrapper, summary, .cell.tag_hide-input .cell_input";
  document.addEventListener("DOMContentLoaded", () => {
    if (typeof Search === "undefined") return;
    Search.htmlToText = (html, anchor) => {
      const article = new DOMParser().parseFromString(html, "text/html").querySelector("article");
      if (!article) return "";
      article.querySelectorAll(NOT_PROSE).forEach((part) => part.remove());
      const section = anchor && article.ownerDocument.getElementById(anchor.slice(1));
      return (section || article).textContent.replace(/\s+/g, " ");
    };
  });
})();
