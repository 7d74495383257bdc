// Searches the sections that tools/book/search.py wrote, and marks the words on the page that is opened.
(function () {
  "use strict";
  const [MOST, AROUND] = [60, 110];
  const make = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  // Each word of a query as the spellings that count: without its ending, and in Greek or spelled out.
  function spellings(query, greek) {
    const words = query.toLowerCase().split(/\s+/).map((word) => word.replace(/^["“(]+|["”).,?]+$/g, "")).filter(Boolean);
    return words.slice(0, 10).map((word) => {
      const stem = /^[a-z]{6,}$/.test(word) ? word.replace(/(ing|ed|es|e|s)$/, "") : word.replace(/(?<=^[a-z]{3,}[^s])s$/, "");
      return [stem, ...Object.entries(greek).filter((pair) => pair.includes(word)).flat()];
    });
  }

  // A word matches the start of one, and a number matches only itself, with or without commas.
  function pattern(words) {
    const escaped = (word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
    const one = (word) => (/^[\d,]+$/.test(word) && /\d/.test(word) ? `(?<!\\d[,.]?)${[...word.replaceAll(",", "")].join(",?")}(?!,?\\d)` : /^[a-z]/.test(word) ? `\\b${escaped(word)}\\w*` : escaped(word));
    return new RegExp(words.map(one).join("|"), "gi");
  }

  function excerpt(text, any) {
    const at = Math.max(text.search(any), 0);
    const from = at > AROUND ? text.indexOf(" ", at - AROUND) + 1 : 0;
    const part = `${from ? "…" : ""}${text.slice(Math.min(from, at), at + 1.5 * AROUND)}${at + 1.5 * AROUND < text.length ? "…" : ""}`;
    return make("p", { className: "context" }, ...part.split(new RegExp(`(${any.source})`, "gi")).map((piece, i) => (i % 2 ? make("mark", {}, piece) : piece)));
  }

  function search(query) {
    const { sections, greek } = window.epimodel;
    const words = spellings(query, greek);
    if (!words.length) return;
    const [patterns, any] = [words.map(pattern), pattern(words.flat())];
    const count = (text, each) => text.match(each)?.length ?? 0;
    const scored = sections.map(([page, title, anchor, heading, text]) => {
      const scores = patterns.map((each) => 4 * count(heading, each) + Math.sqrt(count(text, each)));
      const phrase = words.length > 1 && `${heading} ${text}`.toLowerCase().includes(query.toLowerCase().trim()) ? 5 : 0;
      return { page, title, anchor, heading, text, score: Math.min(...scores) && phrase + scores.reduce((a, b) => a + b) };
    });
    const found = scored.filter(({ score }) => score).sort((a, b) => b.score - a.score);
    const items = found.slice(0, MOST).map(({ page, title, anchor, heading, text }) => {
      const href = `${page}.html?${new URLSearchParams({ found: words.flat().join(" ") })}#${anchor}`;
      return make("li", {}, make("a", { href }, heading === title ? title : `${title} › ${heading}`), excerpt(text, any));
    });
    const said = found.length ? `Found in ${found.length} section${found.length > 1 ? "s" : ""}.${found.length > MOST ? ` These are the best ${MOST}.` : ""}` : "No section has all of those words.";
    document.getElementById("search-results").replaceChildren(make("p", { role: "status" }, said), make("ul", { className: "search" }, ...items));
  }

  // The page itself is left as it is, since its formulas have yet to be set.
  function mark(words) {
    const section = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    if (!section) return;
    const [any, ranges, walker] = [pattern(words), [], document.createTreeWalker(section, NodeFilter.SHOW_TEXT)];
    while (walker.nextNode()) {
      if (walker.currentNode.parentElement.closest("script, style, .math, details.hide, .epi-static")) continue;
      for (const { 0: text, index } of walker.currentNode.data.matchAll(any)) {
        ranges.push(new Range());
        ranges.at(-1).setStart(walker.currentNode, index);
        ranges.at(-1).setEnd(walker.currentNode, index + text.length);
      }
    }
    if (window.Highlight) CSS.highlights.set("found", new Highlight(...ranges));
    const first = ranges[0]?.startContainer.parentElement;
    first?.closest("details")?.setAttribute("open", "");
    first?.scrollIntoView({ block: "center", behavior: "instant" });
  }

  // Sphinx starts its own search once the page is ready, and this takes its place.
  if (window.epimodel.sections) {
    const replace = () => typeof Search !== "undefined" && (Search.performSearch = search);
    document.addEventListener("readystatechange", replace);
  }
  const found = new URLSearchParams(location.search).get("found")?.split(" ").filter(Boolean);
  if (found?.length) window.addEventListener("load", () => setTimeout(() => mark(found.slice(0, 30)), 300));
})();
