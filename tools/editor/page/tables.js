// Observations to lay under a curve: one of the book's tables, or one that the reader pasted.
import { dayOf, when } from "./shared.js";

const MOST_ROWS = 40000;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const MISSING = /^(|na|n\/a|nan|-|–)$/i;
const isDate = (text) => /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.slice(0, 10) === text;

// Rows of [a day or a date, a value]. One column is values from day 0. The first row may be a header.
export function pastedRows(text) {
  const lines = text.trimEnd().split(/\r\n|\r|\n/);
  if (lines.length > MOST_ROWS) throw new Error(`The table has over ${MOST_ROWS.toLocaleString("en-US")} rows.`);
  const separator = ["\t", ";", ","].find((mark) => text.includes(mark)) ?? / +/;
  const table = lines.map((line, i) => ({ line: i + 1, cells: line.trim() ? (typeof separator === "string" ? line : line.trim()).split(separator).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1")) : [] }));
  while (table[0]?.cells.length === 0) table.shift();
  if (table[0]?.cells.every((cell) => !/^[\d.+-]/.test(cell))) table.shift();
  const width = table[0]?.cells.length;
  const rows = new Map();
  table.forEach(({ line, cells }, i) => {
    const refuse = (why) => {
      throw new Error(`Line ${line} of the table ${why}`);
    };
    if (!cells.length) return;
    if (cells.length > 2 || cells.length !== width) refuse(`has ${cells.length} cells. Paste two columns: a day or a date, and a number with no commas.`);
    const [time, written] = width === 1 ? [String(i), cells[0]] : cells;
    const value = separator === ";" && !written.includes(".") ? written.replace(",", ".") : written;
    if (!isDate(time) && !/^\d+$/.test(time)) refuse(`starts with “${time.slice(0, 30)}”. Write a day, such as 12, or a date, such as 2020-03-31.`);
    if (width === 2 && isDate(time) !== isDate(table[0].cells[0])) refuse("mixes days and dates.");
    if (MISSING.test(value)) return;
    if (!NUMBER.test(value) || !Number.isFinite(Number(value))) refuse(`has “${written.slice(0, 30)}”. Write a plain number, such as 1234.5.`);
    const key = isDate(time) ? time : Number(time);
    if (rows.has(key)) refuse(`repeats ${time}.`);
    rows.set(key, Number(value));
  });
  if (!rows.size) throw new Error("The table has no numbers.");
  return [...rows].sort(([a], [b]) => (a < b ? -1 : 1));
}

export function bookRows({ start, values }) {
  const time = (day) => (start ? new Date(Date.parse(start) + day * 86400000).toISOString().slice(0, 10) : day);
  return values.map((value, day) => [time(day), value]).filter(([, value]) => value !== null);
}

// The rows on a model's days, and a note on what that assumed or left out.
export function onDays(rows, start, days) {
  const isDated = typeof rows[0][0] === "string";
  const points = isDated ? rows.map(([date, value]) => [dayOf(start ?? rows[0][0], date), value]) : rows;
  const outside = points.filter(([day]) => day < 0 || day > days).length;
  const notes = [
    isDated && !start && `The model has no start date, so its day 0 is taken to be ${when(rows[0][0], 0)}.`,
    outside && `${outside.toLocaleString("en-US")} of the ${rows.length.toLocaleString("en-US")} observations fall outside the run.`,
  ];
  return { points, note: notes.filter(Boolean).join(" ") };
}
