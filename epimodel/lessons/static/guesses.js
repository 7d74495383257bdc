// Reads a typed guess. What can be read in more than one way is never decided for the reader.
(function () {
  "use strict";
  const SIZES = new Map(Object.entries({ k: 1e3, thousand: 1e3, m: 1e6, mn: 1e6, million: 1e6, b: 1e9, bn: 1e9, billion: 1e9 }));
  const SIGNS = { $: "dollars", "%": "percent", "×": "times", "/": "a" };
  const SYNONYMS = new Map(Object.entries({ usd: "dollar", x: "time", fold: "time", per: "a", life: "death", live: "death", people: "death" }));
  const TYPED = /^(?:about|around|roughly|[~≈])? ?([$x×]?) ?([.,]?\d(?:[\d.,' _]*\d)?)\.?(e[+-]?\d+)? ?(\D*)$/;
  const tidy = (value) => Number(value.toPrecision(12)); // so that 1.1 million is 1,100,000 exactly

  // Splits "million dollars" or "k deaths/day" into a size and plain words in the singular.
  function unitOf(text) {
    const spelled = text.toLowerCase().replace("per cent", "percent").replace(/[$%×/]/g, (sign) => ` ${SIGNS[sign]} `);
    const words = spelled.split(/[ -]/).filter(Boolean).map((word) => word.replace(/(?<=...)s$/, ""));
    const size = SIZES.has(words[0]) ? SIZES.get(words.shift()) : 1;
    return { size, words: words.map((word) => SYNONYMS.get(word) ?? word) };
  }

  // The digits as a number, if they are written with this decimal mark, or else NaN.
  function withMark(digits, mark) {
    const between = `[${mark === "." ? "," : "."}' _]`;
    const form = new RegExp(`^([1-9]\\d{0,2}(${between})\\d{3}(?:\\2\\d{3})*|\\d*)(?:[${mark}](\\d+))?$`);
    const [, whole, , fraction = ""] = digits.match(form) ?? [];
    return whole === undefined ? NaN : Number(`${whole.replace(/\D/g, "")}.${fraction}0`);
  }

  // Returns `values`, each a reading in the question's `unit`, and whether the only one is `sure`.
  // There are none if the text is not a number in that unit. `marks` are values that the reader knows.
  function readGuess(text, unit, marks) {
    const plain = text.replace(/[’ʼ]/g, "'").replace(/\s+/g, " ").trim().toLowerCase();
    const [, before, digits, exponent = "", after] = plain.match(TYPED) ?? [];
    if (!digits) return { values: [] };
    const [asked, typed] = [unitOf(unit), unitOf(after)];
    const words = [...typed.words, ...unitOf(before).words];
    if (!words.every((word) => asked.words.includes(word))) return { values: [] };

    // The book writes 1,000.5, and much of the world 1.000,5. So "600,000" is taken at its word
    // where thousands are likely, and "600.000" never is.
    const [ours, theirs] = [withMark(digits, "."), withMark(digits, ",")];
    const inThousands = digits.includes(",") && typed.size === 1 && asked.size === 1 && marks.every((mark) => mark >= 1000);
    let values = inThousands && !Number.isNaN(ours) ? [ours] : [ours, theirs].filter(Number.isFinite);
    values = values.map((value) => value * Number(`1${exponent}`));

    if (typed.size > 1) values = values.map((value) => (value * typed.size) / asked.size);
    else values = values.flatMap((value) => [value, ...otherScales(value, asked, typed.words.length > 0, marks)]);
    values = [...new Set(values.filter(Number.isFinite).map(tidy))];
    const decimalComma = Number.isNaN(ours) && digits.includes(",");
    return { values, sure: values.length === 1 && !decimalComma };
  }

  // What else a number with no word for its size may have meant.
  function otherScales(value, asked, hasUnit, marks) {
    if (asked.size > 1) return value >= 1000 || hasUnit ? [value / asked.size] : []; // 5,000,000 for 5 million
    if (asked.words[0] === "percent") return value < 1 && !hasUnit ? [100 * value] : []; // 0.3 for 30%
    const tiny = marks.length > 0 && value < Math.min(1000, ...marks.map((mark) => mark / 100));
    if (!tiny) return [];
    return value < 100 ? [1e3 * value, 1e6 * value] : [1e3 * value]; // 1.5 for 1.5 million
  }

  // Examples that suit a unit.
  function examples(unit, marks) {
    const large = unitOf(unit).size === 1 && marks.every((mark) => mark >= 1000);
    return large ? "2500, 40,000 or 1.5 million" : "12 or 2.5";
  }

  window.epimodel = Object.assign(window.epimodel || {}, { readGuess, examples });
})();
