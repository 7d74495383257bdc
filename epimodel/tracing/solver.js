// Integrates the equations that Python generated: see javascript.py. It knows nothing about epidemics.
(function () {
  "use strict";
  const [SOON, MOST_JUMPS] = [1e-7, 5000]; // as in problem.py
  const DOUBT = Symbol("doubt");
  const vector = (n) => new Float64Array(n);

  // What NumPy and SciPy have and Math lacks. erf is a series near zero, and erfc a continued
  // fraction far from it, so each keeps its digits where it is small.
  function erf(x) {
    if (!(Math.abs(x) < 2)) return Math.sign(x) * (1 - tail(Math.abs(x)));
    let sum = 1;
    for (let n = 1, term = 1; term > 1e-17 * sum; n++) sum += term *= (2 * x * x) / (2 * n + 1);
    return (2 * x * sum * Math.exp(-x * x)) / Math.sqrt(Math.PI);
  }
  function tail(x) {
    let fraction = x;
    for (let n = Math.ceil(8 + 200 / (x * x)); n > 0; n--) fraction = x + n / 2 / fraction;
    return Math.exp(-x * x) / Math.sqrt(Math.PI) / fraction;
  }
  const erfc = (x) => (x >= 2 ? tail(x) : 1 - erf(x));
  function remainder(a, b) {
    const rest = a % b;
    return rest && rest < 0 !== b < 0 ? rest + b : rest;
  }
  function floorDivide(a, b) {
    if (b === 0) return a / b;
    const rest = a % b;
    return Math.round((a - rest) / b) - (rest && rest < 0 !== b < 0 ? 1 : 0);
  }
  const HELPERS = { erf, erfc, remainder, floorDivide };

  // A method tries one step from y, whose rates are `slope`. It fills `next`, `error` and `after`,
  // which is the rates at `next`.
  function explicit(n, rates) {
    const [k2, k3, k4, k5, k6] = Array.from({ length: 5 }, () => vector(n));
    // The method is Dormand and Prince's 5(4) pair. Most of a slider's time is spent here, and with
    // each stage written out it is twice as quick as with a loop over a table of weights.
    function step(t, y, p, k1, h, next, k7, error) {
      for (let i = 0; i < n; i++) next[i] = y[i] + (h / 5) * k1[i];
      rates(t + h / 5, next, p, k2);
      for (let i = 0; i < n; i++) next[i] = y[i] + h * ((3 / 40) * k1[i] + (9 / 40) * k2[i]);
      rates(t + 0.3 * h, next, p, k3);
      for (let i = 0; i < n; i++) next[i] = y[i] + h * ((44 / 45) * k1[i] - (56 / 15) * k2[i] + (32 / 9) * k3[i]);
      rates(t + 0.8 * h, next, p, k4);
      for (let i = 0; i < n; i++) {
        next[i] = y[i] + h * ((19372 / 6561) * k1[i] - (25360 / 2187) * k2[i] + (64448 / 6561) * k3[i] - (212 / 729) * k4[i]);
      }
      rates(t + (8 / 9) * h, next, p, k5);
      for (let i = 0; i < n; i++) {
        next[i] = y[i] + h * ((9017 / 3168) * k1[i] - (355 / 33) * k2[i] + (46732 / 5247) * k3[i] + (49 / 176) * k4[i] - (5103 / 18656) * k5[i]);
      }
      rates(t + h, next, p, k6);
      for (let i = 0; i < n; i++) {
        next[i] = y[i] + h * ((35 / 384) * k1[i] + (500 / 1113) * k3[i] + (125 / 192) * k4[i] - (2187 / 6784) * k5[i] + (11 / 84) * k6[i]);
      }
      rates(t + h, next, p, k7);
      for (let i = 0; i < n; i++) {
        const early = (71 / 57600) * k1[i] - (71 / 16695) * k3[i] + (71 / 1920) * k4[i];
        error[i] = h * (early - (17253 / 339200) * k5[i] + (22 / 525) * k6[i] - k7[i] / 40);
      }
    }
    return { step, order: 5, patience: 300, longest: 1 };
  }

  // Gaussian elimination with pivoting, in place. Returns a function that solves for one vector, or
  // nothing if the determinant is not positive.
  function factor(rows) {
    const n = rows.length;
    const pivots = [];
    let sign = 1;
    for (let c = 0; c < n; c++) {
      let best = c;
      for (let r = c + 1; r < n; r++) if (Math.abs(rows[r][c]) > Math.abs(rows[best][c])) best = r;
      [rows[c], rows[best], pivots[c]] = [rows[best], rows[c], best];
      sign *= Math.sign(rows[c][c]) * (best === c ? 1 : -1);
      for (let r = c + 1; r < n; r++) {
        const ratio = (rows[r][c] /= rows[c][c]);
        if (ratio) for (let j = c + 1; j < n; j++) rows[r][j] -= ratio * rows[c][j];
      }
    }
    if (!(sign > 0)) return null;
    return (b) => {
      pivots.forEach((best, c) => ([b[c], b[best]] = [b[best], b[c]]));
      for (let r = 1; r < n; r++) for (let j = 0; j < r; j++) b[r] -= rows[r][j] * b[j];
      for (let r = n - 1; r >= 0; r--) {
        for (let j = r + 1; j < n; j++) b[r] -= rows[r][j] * b[j];
        b[r] /= rows[r][r];
      }
    };
  }

  // For stiff equations: the Rosenbrock method Rodas3, of order 3.
  function implicit(n, rates, sizes, abrupt) {
    const [k1, k2, k3, up, down, clock] = Array.from({ length: 6 }, () => vector(n));
    const rows = Array.from({ length: n }, () => vector(n));
    function step(t, y, p, slope, h, next, after, k4) {
      next.set(y);
      for (let j = 0; j < n; j++) {
        const d = (abrupt ? 1e-10 : 1e-8) * (Math.abs(y[j]) || sizes[j]) + 1e-300;
        next[j] = y[j] + d;
        rates(t, next, p, up);
        next[j] = y[j] - d;
        if (abrupt) rates(t, next, p, down);
        next[j] = y[j];
        for (let i = 0; i < n; i++) {
          // A difference across a switch would look like a huge slope, and freeze the state.
          const [ahead, behind] = [up[i] - slope[i], slope[i] - down[i]];
          rows[i][j] = (i === j ? 2 / h : 0) - (abrupt && Math.abs(behind) < Math.abs(ahead) ? behind : ahead) / d;
        }
      }
      rates(t + 1e-6 * h, y, p, clock);
      const solve = factor(rows);
      if (!solve) return k4.fill(NaN); // something grows too fast for this step, which could jump a pole
      for (let i = 0; i < n; i++) clock[i] = (clock[i] - slope[i]) * 1e6;
      for (let i = 0; i < n; i++) k1[i] = slope[i] + 0.5 * clock[i];
      solve(k1);
      for (let i = 0; i < n; i++) k2[i] = slope[i] + (4 * k1[i]) / h + 1.5 * clock[i];
      solve(k2);
      for (let i = 0; i < n; i++) next[i] = y[i] + 2 * k1[i];
      rates(t + h, next, p, k3);
      for (let i = 0; i < n; i++) k3[i] += (k1[i] - k2[i]) / h;
      solve(k3);
      for (let i = 0; i < n; i++) next[i] += k3[i];
      rates(t + h, next, p, k4);
      for (let i = 0; i < n; i++) k4[i] += (k1[i] - k2[i] - (8 / 3) * k3[i]) / h;
      solve(k4);
      for (let i = 0; i < n; i++) next[i] += k4[i];
      rates(t + h, next, p, after);
    }
    // Its error estimate hardly sees the end of a switch's ramp, so there the steps stay short.
    return { step, order: 3, patience: 20000, longest: abrupt ? 1 / 8 : 1 };
  }

  // Returns a function that carries y from one time to a later one, or else gives the state that
  // it could not follow. It starts with the explicit method, and changes when that stalls.
  function stepper(problem, rates) {
    const n = problem.states.length;
    let [slope, after] = [vector(n), vector(n)];
    const [next, error, scale, sizes] = Array.from({ length: 4 }, () => vector(n));
    const stiff = implicit(n, rates, sizes, problem.abrupt);
    const tolerance = problem.abrupt ? 1e-9 : 1e-7;
    let method = explicit(n, rates);
    let h = 0.1;
    let culprit = 0;

    // An error counts against the state's own size, however small, so it never turns into noise.
    function measure(y) {
      if (problem.scales) return sizes.set(problem.scales);
      const largest = y.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1e-9;
      const least = y.reduce((low, value) => (value ? Math.min(low, Math.abs(value)) : low), largest);
      for (let i = 0; i < n; i++) sizes[i] = Math.abs(y[i]) || Math.max(least, 1e-12 * largest);
    }

    function worst(y) {
      for (let i = 0; i < n; i++) scale[i] = Math.abs(y[i]) + Math.abs(next[i]) + 1e-4 * sizes[i] + 1e-290;
      for (const group of problem.groups) {
        let size = 1e-290;
        for (const i of group) size += Math.abs(y[i]) + Math.abs(next[i]);
        for (const i of group) scale[i] = size;
      }
      let most = 0;
      for (let i = 0; i < n; i++) {
        const share = Math.abs(error[i]) / scale[i];
        if (share <= most) continue;
        most = share;
        culprit = i;
        if (most !== most) return Infinity;
      }
      return most / tolerance;
    }

    return function (t, end, y, p, jumped) {
      if (jumped) rates(t, y, p, slope);
      let [tries, loose] = [0, false];
      measure(y);
      for (let left = end - t; left > 0; ) {
        const size = left / Math.ceil(left / Math.min(h, problem.longest * (end - t), method.longest));
        method.step(end - left, y, p, slope, size, next, after, error);
        // The last resort, for a state near zero whose rate jumps: count against that rate too.
        if (loose) after.forEach((rate, i) => Number.isFinite(rate) && (sizes[i] = Math.abs(y[i]) + 100 * Math.abs(rate)));
        const excess = worst(y);
        if (excess <= 1) {
          y.set(next);
          [slope, after] = [after, slope];
          left -= size;
        }
        h = size * Math.min(4, Math.max(0.2, 0.9 * excess ** (-1 / method.order)));
        if (++tries > method.patience || h < 1e-200) {
          if (loose) return culprit;
          [loose, method, tries, h] = [method === stiff, stiff, 0, 1e-3];
        }
      }
      return -1;
    };
  }

  // Looks at each day for the two signs in diagnostics.py, which explains the numbers.
  function watcher(problem, rates) {
    const n = problem.states.length;
    const [now, nudged, even, uneven, alone, growth, level, highest] = Array.from({ length: 8 }, () => vector(n));
    const [lowest, lowestOn] = [vector(n), vector(n)];
    let first, lost;

    function slopes(t, y, p, nudge, out) {
      for (let i = 0; i < n; i++) nudged[i] = y[i] * (1 - 1e-6 * nudge(i));
      rates(t, nudged, p, out);
      for (let i = 0; i < n; i++) out[i] = (out[i] - now[i]) / (nudged[i] - y[i]);
    }

    function look(t, y, p) {
      first ??= y.slice();
      rates(t, y, p, now);
      slopes(t, y, p, () => 1, even);
      slopes(t, y, p, (i) => 2 + 3 * ((i * 0.618) % 1), uneven);
      for (let i = 0; i < n; i++) {
        highest[i] = Math.max(highest[i], y[i]);
        if (y[i] < lowest[i]) [lowest[i], lowestOn[i]] = [y[i], t];
        if (growth[i] <= 0 || Math.abs(y[i] - level[i]) > 0.05 * Math.abs(level[i])) [growth[i], level[i]] = [0, y[i]];
        const same = (slope) => Math.abs(slope - even[i]) < 0.05 * Math.abs(even[i]);
        if (y[i] === first[i] || !same(uneven[i]) || !(Math.abs(now[i]) < 1e-3 * Math.abs(even[i] * y[i]))) continue;
        slopes(t, y, p, (j) => +(j === i), alone);
        if (same(alone[i])) growth[i] += even[i];
        if (growth[i] > 7) lost ??= `${problem.states[i]} comes within rounding of ${+level[i].toPrecision(4)}, so the curve is unsure by day ${t}.`;
      }
    }

    function doubt() {
      const size = Math.max(...first.map(Math.abs));
      const i = first.findIndex((start, i) => start >= 0 && !problem.ranges[i] && lowest[i] < -1e-6 * highest[i] - 1e-12 * size);
      return [i >= 0 && `${problem.states[i]} is below zero on day ${lowestOn[i]}.`, lost].filter(Boolean).join(" ");
    }
    return { look, doubt, lost: () => lost };
  }

  // The columns by name, with each named flow's running total turned into its change by day.
  function finished(problem, table) {
    const byDay = (totals) => totals.map((total, day) => total - totals[Math.max(day - 1, 0)]);
    return Object.fromEntries(problem.columns.map((name, i) => [name, problem.daily.includes(name) ? byDay(table[i]) : table[i]]));
  }

  // One of the generated programs, as a function.
  const compiled = (body) => new Function(...Object.keys(HELPERS), `return function (t, y, p, out) {${body}}`)(...Object.values(HELPERS));

  // Returns a function that sets `p` for the stretch that starts at a time, and gives its end.
  function stretcher(problem, timetable, numbers, jumps, p) {
    let step = 0;
    return function (t) {
      for (; timetable[step]?.[0] <= t + SOON; step++) p[timetable[step][1]] = numbers[timetable[step][2]];
      p[problem.slots] = t + SOON;
      const times = [];
      jumps(t, [], p, times);
      const until = Math.min(...[...times, timetable[step]?.[0]].filter((time) => time > t + SOON / 2));
      return Math.min(Math.round(Math.max(until, t + 2 * SOON) * 1e9) / 1e9, numbers.days);
    };
  }

  // Returns a function from numbers by key to a table with one array of daily values per column.
  // Under the key DOUBT it also has a warning, or else empty text.
  function solver(problem) {
    const [initial, setup, rates, jumps, report] = ["initial", "setup", "rates", "jumps", "report"].map((name) => compiled(problem[name]));
    return function (changes, timetable = problem.timetable) {
      const numbers = { ...problem.numbers, ...changes };
      const { days } = numbers;
      const advance = stepper(problem, rates);
      const [y, p, fixed] = [problem.states.length, problem.slots + 1, problem.fixed].map(vector);
      const [row, table] = [vector(problem.columns.length), problem.columns.map(() => vector(days + 1))];
      const watch = problem.scales ? null : watcher(problem, rates);
      const fail = (day, i, what) => {
        throw new Error(watch?.lost() ?? `${problem.states[i]} ${what} on day ${day}.`);
      };
      const cursor = stretcher(problem, timetable, numbers, jumps, p);
      let [t, until, size, today] = [0, 0, 0, 0];
      for (;;) {
        const jumped = t >= until;
        if (jumped) {
          until = cursor(t);
          setup(t, y, p, fixed);
        }
        if (t === 0) {
          initial(0, y, p, y);
          size = Math.max(...y.map(Math.abs));
        }
        if (t % 1 === 0) {
          const [huge, noise] = [problem.huge * Math.max(size, 1), problem.noise * size];
          for (let i = 0; i < y.length; i++) {
            const ends = problem.ranges[i];
            if (!(Math.abs(y[i]) <= (ends ? Number.MAX_VALUE : huge))) fail(t, i, "blows up");
            if (ends && (y[i] < ends[0] - noise || y[i] > ends[1] + noise)) fail(t, i, "leaves its range");
          }
          watch?.look(t, y, fixed);
          report(t, y, p, row);
          for (let i = 0; i < row.length; i++) table[i][t] = row[i];
        }
        if (t >= days) return { ...finished(problem, table), [DOUBT]: watch?.doubt() ?? "" };
        today = t % 1 === 0 ? 0 : today + 1;
        if (today > MOST_JUMPS) throw new Error(`The rates jump too often on day ${Math.floor(t)}.`);
        const end = Math.min(Math.floor(t) + 1, until);
        const stuck = advance(t, end, y, fixed, jumped);
        if (stuck >= 0) fail(Math.floor(t), stuck, "blows up, is undefined or changes too fast to follow");
        t = end;
      }
    };
  }

  window.epimodel = Object.assign(window.epimodel || {}, { solver, stretcher, compiled, finished, DOUBT });
})();
