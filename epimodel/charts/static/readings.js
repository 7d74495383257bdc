// The numbers under an explorer's chart, as readings.py describes them.
(function () {
  "use strict";
  const DAY_MS = 86400000;
  const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
  const calendar = new Intl.DateTimeFormat("en-US", { dateStyle: "medium", timeZone: "UTC" });
  const dateOf = (start, day) => new Date(Date.parse(start) + day * DAY_MS);
  const dayOf = (start, date) => (Date.parse(date) - Date.parse(start)) / DAY_MS;
  const when = (start, day) => (start ? calendar.format(dateOf(start, day)) : `day ${day}`);

  function taken({ column, since, until, take, level, observed }, table) {
    if (take === "error") {
      const squares = observed.map(([day, seen]) => (table[column][day] - seen) ** 2).filter(Number.isFinite);
      return [Math.sqrt(squares.reduce((a, b) => a + b, 0) / squares.length), 0];
    }
    const values = table[column].subarray(since, until + 1);
    if (!values.length) return [NaN, 0];
    if (take === "reaches") {
      const at = values.findIndex((value) => value >= level);
      return at < 0 ? [NaN, 0] : [at + since, at];
    }
    const sign = { highest: 1, lowest: -1 }[take];
    const at = sign ? values.reduce((best, v, i) => (sign * v > sign * values[best] ? i : best), 0) : values.length - 1;
    return [take === "mean" ? values.reduce((a, b) => a + b) / values.length : values[at], at + since];
  }

  function number(value, form) {
    const size = Math.abs(value);
    let text = size && size < 1e-4 ? Number(size.toPrecision(3)).toExponential() : String(Number(size.toPrecision(3)));
    if (form === "percent") text = `${(100 * size).toFixed(size >= 0.0995 ? 0 : 1)}%`;
    else if (form === "count" || size >= 999.5) {
      text = whole.format(size >= 10000 && form === "count" ? Math.round(size / 100) * 100 : size);
    }
    return value < 0 && /[1-9]/.test(text) ? `−${text}` : text;
  }

  function read(reading, table, other, start) {
    const [own, day] = taken(reading, table);
    const label = reading.label.replaceAll("{day}", when(start, day));
    const base = reading.compare ? taken(reading, other)[0] : 0;
    const value = reading.compare === "fewer" ? base - own : own - base;
    if (!Number.isFinite(value)) return [label, "not in this run"];
    if (reading.take === "reaches") return [label, when(start, own)];
    const text = `${number(value, reading.form)} ${reading.unit}`.trim();
    if (reading.compare !== "change") return [label, text];
    const sign = text[0] === "−" ? "−" : "+";
    const share = base >= 1 ? ` (${sign}${Math.abs((100 * value) / base).toFixed(1)}%)` : "";
    return [label, sign + text.replace("−", "") + share];
  }

  window.epimodel = Object.assign(window.epimodel || {}, { read, taken, number, when, dateOf, dayOf });
})();
