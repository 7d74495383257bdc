// A saved page follows its reader's choice of light or dark. The book's theme does this for the book.
(function () {
  "use strict";
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const follow = () => (document.documentElement.dataset.theme = dark.matches ? "dark" : "light");
  dark.addEventListener("change", follow);
  follow();
})();
