// A reader's work, in their browser's storage and in a link. docs/formats.md has both formats.
const [PREFIX, VERSION] = ["epimodel-edit:", 1];
const MOST_BYTES = 1_000_000;

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const isText = (value) => typeof value === "string";
const maybe = (test) => (value) => value === undefined || value === null || test(value);
const isFlag = maybe((value) => typeof value === "boolean");
const isPeople = maybe((value) => typeof value === "number" && value >= 1 && value <= 1e15);
const FIELDS = {
  from: isText,
  code: isText,
  settings: (value) => isObject(value) && Object.values(value).every((each) => isText(each) || Number.isFinite(each)),
  view: (value) => isObject(value) && isText(value.column) && isFlag(value.daily) && isPeople(value.people),
  table: maybe(isText),
  pasted: maybe(isText),
  seed: maybe(Number.isInteger),
};

export const freshWork = ({ id, code, view: { column, daily, people } }) => ({ from: id, code, settings: {}, view: { column, daily, people } });

function workIn(text) {
  let record;
  try {
    record = JSON.parse(text);
  } catch {
    throw new Error("it is damaged");
  }
  if (Number.isInteger(record?.version) && record.version !== VERSION) throw new Error(`it has version ${record.version}, which this book does not know`);
  if (record?.version !== VERSION || !Object.entries(FIELDS).every(([name, test]) => test(record[name]))) throw new Error("it is damaged");
  return Object.fromEntries(Object.keys(FIELDS).map((name) => [name, record[name]]));
}
const textOf = (work) => JSON.stringify({ version: VERSION, ...work });

// What is stored, or null. A record that cannot be read is moved aside, and the reason is thrown.
export function recall(id) {
  let text = null;
  try {
    text = localStorage.getItem(PREFIX + id);
  } catch {
    // Storage is blocked, which `remember` will report.
  }
  try {
    return text === null ? null : workIn(text);
  } catch (error) {
    localStorage.removeItem(PREFIX + id);
    localStorage.setItem(`${PREFIX}unread:${id}`, text);
    throw error;
  }
}

// Stores some work, or with null forgets it. Returns whether the browser allowed that.
export function remember(id, work) {
  try {
    if (work) localStorage.setItem(PREFIX + id, textOf(work));
    else localStorage.removeItem(PREFIX + id);
    return true;
  } catch {
    return false;
  }
}

export function storedIds() {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(PREFIX)).map((key) => key.slice(PREFIX.length));
  } catch {
    return [];
  }
}

export async function linkTo(work) {
  const text = new Blob([textOf(work)]);
  if (text.size > MOST_BYTES) throw new Error("This is over 1 MB, which is too much for a link.");
  const bytes = new Uint8Array(await new Response(text.stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return new URL(`workbench.html#model=${VERSION}.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`, location.href).href;
}

// The work in what follows "#model=". Its gzip ends with a checksum, which shows any damage.
export async function workInLink(fragment) {
  const [, version, packed] = /^(\d+)\.(.*)$/.exec(fragment) ?? [];
  if (version && Number(version) !== VERSION) throw new Error(`it has version ${version.slice(0, 9)}, which this book does not know`);
  const pieces = [];
  let size = 0;
  try {
    const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
    const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")).getReader();
    for (let piece = await reader.read(); !piece.done && size <= MOST_BYTES; piece = await reader.read()) {
      pieces.push(piece.value);
      size += piece.value.length;
    }
  } catch {
    throw new Error("it has been cut short or changed. Ask for it again, and copy all of it");
  }
  if (size > MOST_BYTES) throw new Error("it holds over 1 MB");
  return workIn(await new Blob(pieces).text());
}
