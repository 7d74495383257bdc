// A small line chart in plain SVG, for drawing on and for animating. Vega is too slow for the
// second and has no way to do the first.
(function () {
  "use strict";
  const { dateOf, when } = window.epimodel;
  const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
  const month = new Intl.DateTimeFormat("en-US", { month: "short", year: "numeric", timeZone: "UTC" });
  const dayAndMonth = new Intl.DateTimeFormat("en-US", { month: "short", day: "numeric", timeZone: "UTC" });
  const short = (value) => (value < 1e4 ? value.toLocaleString("en-US") : compact.format(value));
  const [LEFT, RIGHT, TOP, BOTTOM] = [44, 10, 26, 22];

  function shape(tag, attributes, text = "") {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.textContent = text;
    return made;
  }

  function ticks(top, count, bottom = 0) {
    const unit = 10 ** Math.floor(Math.log10((top - bottom) / count));
    const step = unit * [1, 2, 5, 10, 20].find((size) => (top - bottom) / (size * unit) <= count);
    const first = Math.ceil(bottom / step);
    return Array.from({ length: Math.floor(top / step + 1e-9) - first + 1 }, (_, i) => +((first + i) * step).toPrecision(6));
  }

  // The first of a month, as often as there is room for. A short run has days instead.
  function months(start, days, count) {
    if (days < 60) return ticks(days, count).filter(Number.isInteger).map((day) => [day, dayAndMonth.format(dateOf(start, day))]);
    const every = [1, 2, 3, 6, 12, 24, 60, 120, 240].find((size) => days / 30.4 / size <= count) ?? 600;
    const [first, marks] = [dateOf(start, 0), []];
    for (let at = Math.ceil((12 * first.getUTCFullYear() + first.getUTCMonth()) / every) * every; ; at += every) {
      const date = new Date(first).setUTCFullYear(Math.floor(at / 12), at % 12, 1);
      const day = (date - first) / 86400000;
      if (!(day <= days)) return marks;
      if (day >= 0) marks.push([day, every < 12 ? month.format(date) : String(at / 12)]);
    }
  }

  // Draws axes from 0 to `right`, and from `bottom` to `top`. With a `start` date the first is a calendar.
  function sketch(svg, { width, height, right, top, bottom = 0, title, start, across, format = short }) {
    const x = (value) => LEFT + (value / right) * (width - LEFT - RIGHT);
    const floor = height - BOTTOM - (across ? 16 : 0);
    const y = (value) => floor - Math.min((value - bottom) / (top - bottom), 1.02) * (floor - TOP);
    const add = (...parts) => svg.appendChild(shape(...parts));
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.classList.add("epi-sketch");
    svg.replaceChildren(shape("text", { x: 0, y: 13, class: "epi-title" }, title));
    for (const value of ticks(top, height > 160 ? 5 : 2.5, bottom)) {
      add("path", { d: `M${LEFT} ${y(value)}H${x(right)}`, class: "epi-grid" });
      add("text", { x: LEFT - 5, y: y(value) + 4, "text-anchor": "end" }, format(value));
    }
    const marks = start ? months(start, right, width / 95) : ticks(right, width / 80).map((value) => [value, short(value)]);
    for (const [at, label] of marks) if (x(at) < width - 24) add("text", { x: x(at), y: floor + 16, "text-anchor": "middle" }, label);
    if (across) add("text", { x: x(right), y: height - 4, "text-anchor": "end" }, across);

    function label(at, value, text, kind, below = false) {
      const half = 3.5 * text.length;
      const place = { x: Math.max(LEFT + half, Math.min(x(at), width - half)), y: Math.min(y(value) + (below ? 17 : -8), floor - 4) };
      return add("text", { ...place, "text-anchor": "middle", class: `epi-name ${kind}` }, text);
    }
    // The pen lifts while a curve is off the top, or it would draw a plateau there.
    const pen = (before, value) => (!before || (before[1] > top && value > top) ? "M" : "L");
    const path = (points) => points.map(([at, value], i) => `${pen(points[i - 1], value)}${x(at).toFixed(1)} ${y(value).toFixed(1)}`).join("");
    const line = (points, kind) => add("path", { d: path(points.filter(([, value]) => value !== null)), class: `epi-line ${kind}` });
    const area = (points, kind) => add("path", { d: `M${points.map(([at, value]) => `${x(at).toFixed(1)} ${y(value).toFixed(1)}`).join("L")}Z`, class: `epi-area ${kind}` });
    const dot = (at, value, kind, r = 5) => add("circle", { cx: x(at), cy: y(value), r, class: kind });
    function event(at, text) {
      add("path", { d: `M${x(at)} ${TOP}V${floor}`, class: "epi-event" });
      add("text", { x: x(at) + 4, y: TOP + 11 }, text);
    }
    // Where a pointer is, in the units of the axes.
    function locate({ clientX, clientY }) {
      const at = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
      return [((at.x - LEFT) / (width - LEFT - RIGHT)) * right, Math.max(0, Math.min(top, ((floor - at.y) / (floor - TOP)) * top))];
    }
    return { line, area, label, dot, event, locate };
  }

  // Lets a pointer or the arrow keys set the heights in `guess`. While drawing is allowed, `canvas`
  // gives the axes, the day of each height, the top, and the `first` height to start from.
  function drawable(svg, guess, draw, canvas) {
    let [cursor, previous, isStroke] = [0, null, false];
    const within = (value, most) => Math.max(0, Math.min(most, value));
    const level = () => guess[cursor] ?? guess.slice(0, cursor).findLast((value) => value !== null) ?? canvas().first;
    function pen(event) {
      if (!canvas() || !(event.buttons & 1) || (event.pointerType === "touch" && !isStroke)) return;
      const { axes, days } = canvas();
      const [day, value] = axes.locate(event);
      const at = within(Math.round((day - days[0]) / (days[1] - days[0])), guess.length - 1);
      const [from, height] = event.type === "pointermove" && previous ? previous : [at, value];
      for (let i = Math.min(from, at); i <= Math.max(from, at); i++) guess[i] = at === from ? value : height + ((value - height) * (i - from)) / (at - from);
      [cursor, previous] = [at, [at, value]];
      if (event.type === "pointerdown") svg.setPointerCapture(event.pointerId);
      draw();
    }
    // A finger that lands on the part to be drawn draws, however steeply. Elsewhere it scrolls.
    svg.addEventListener("pointerdown", (event) => {
      const { axes, days } = canvas() || {};
      isStroke = Boolean(axes) && axes.locate(event)[0] > days[0] - (days[1] - days[0]);
      pen(event);
    });
    svg.addEventListener("touchstart", (event) => isStroke && event.touches.length === 1 && event.preventDefault(), { passive: false });
    svg.addEventListener("pointermove", pen);
    svg.addEventListener("keydown", (event) => {
      const [along, up] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key] ?? [];
      if (!canvas() || along === undefined) return;
      event.preventDefault();
      const { top, notches = 20 } = canvas();
      guess[cursor] = within(level() + (up * top) / notches, top);
      cursor = within(cursor + along, guess.length - 1);
      guess[cursor] = level();
      draw();
    });
    // Marks the height that the keys would move, for the eye and for a screen reader.
    function show(start) {
      const { axes, days } = canvas();
      axes.dot(days[cursor], level(), "epi-guess");
      svg.setAttribute("aria-valuenow", Math.round(level()));
      svg.setAttribute("aria-valuetext", `${when(start, Math.round(days[cursor]))}: ${Number(level().toPrecision(3)).toLocaleString("en-US")}`);
    }
    return { show, rewind: () => (cursor = 0) };
  }

  const daily = (values, first = 0) => Array.from(values, (value, day) => [first + day, value]);
  const peak = (points) => points.reduce((best, point) => (point[1] > best[1] ? point : best));

  // Calls `draw` whenever a box changes its width.
  function onWidth(box, draw) {
    let width = box.clientWidth;
    new ResizeObserver(() => box.clientWidth !== width && ((width = box.clientWidth), requestAnimationFrame(draw))).observe(box);
  }

  Object.assign(window.epimodel, { shape, sketch, drawable, daily, peak, onWidth });
})();
