// A model as Python described it, cut down to what a page can safely draw.
const MOST = { days: 36525, sliders: 61, stops: 5010, columns: 400 };
let count = 0;

const text = (value) => String(value).slice(0, 120);
const isDays = (value) => Number.isInteger(value) && value > 0 && value <= MOST.days;

export async function traced(engine, code) {
  const { value, printed, warnings } = await engine.python("trace", code);
  const sliders = value.sliders.slice(0, MOST.sliders).map((each) => ({
    key: text(each.key),
    label: text(each.label),
    home: Number(each.home),
    stops: each.stops.slice(0, MOST.stops),
    texts: each.texts.slice(0, MOST.stops).map(text),
    numbers: each.numbers.slice(0, MOST.stops).map(Number),
  }));
  const groups = value.groups.slice(0, MOST.columns).map((each) => ({
    name: String(each.name),
    label: text(each.label),
    columns: each.columns.slice(0, MOST.columns).map(String),
    labels: each.labels.slice(0, MOST.columns).map(text),
    isFlow: each.isFlow === true,
  }));
  const lengths = [value.days, ...sliders.filter(({ key }) => key === "days").flatMap((each) => each.numbers)];
  if (!lengths.every(isDays) || !groups.length || value.problem.columns.length > MOST.columns || (value.start && !Date.parse(value.start))) {
    throw new Error("Python's description of this model is damaged.");
  }
  const { problem, days, start, inShares } = value;
  return { id: ++count, code, name: text(value.name), problem, days, start, inShares, least: Number(value.least), sliders, groups, printed, warnings: [...warnings] };
}

// Settings as a reader writes them, turned into the numbers that the solver takes.
export function numbersOf(model, settings) {
  const moved = model.sliders.filter(({ key, stops }) => Object.hasOwn(settings, key) && stops.includes(settings[key]));
  return Object.fromEntries(moved.map(({ key, stops, numbers }) => [key, numbers[stops.indexOf(settings[key])]]));
}

// A column as a `view` shows it: perhaps as its change by day, and perhaps in people.
export function viewed(values, { daily, people }) {
  return values.map((value, day) => (daily ? value - values[Math.max(day - 1, 0)] : value) * (people ?? 1));
}
