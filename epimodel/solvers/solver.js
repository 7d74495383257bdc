// Integrates the equations that Python generated: see browser.py. It knows nothing about epidemics.
(function () {
  "use strict";
  const SOON = 1e-7; // as in problem.py
  const vector = (n) => new Float64Array(n);
  // Dormand and Prince's 5(4) pair: nodes, stage weights, and the weights of the error estimate.
  const C = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
  const A = [
    [],
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
  ].map((row) => Float64Array.from(row));
  const E = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

  // Abramowitz and Stegun's formula 7.1.26, good to 1.5e-7.
  function erfc(x) {
    const t = 1 / (1 + 0.3275911 * Math.abs(x));
    const series = 0.254829592 + t * (-0.284496736 + t * (1.421413741 + t * (-1.453152027 + t * 1.061405429)));
    const tail = t * series * Math.exp(-x * x);
    return x >= 0 ? tail : 2 - tail;
  }

  // A method tries one step from y, whose rates are `slope`. It fills `next`, `error` and `after`,
  // which is the rates at `next`.
  function explicit(n, rates) {
    const k = A.map(() => vector(n));
    function step(t, y, p, slope, h, next, after, error) {
      [k[0], k[6]] = [slope, after];
      for (let stage = 1; stage < 7; stage++) {
        next.set(y);
        for (let j = 0; j < stage; j++) {
          const weight = h * A[stage][j];
          const known = k[j];
          for (let i = 0; i < n; i++) next[i] += weight * known[i];
        }
        rates(t + C[stage] * h, next, p, k[stage]);
      }
      error.fill(0);
      for (let j = 0; j < 7; j++) for (let i = 0, w = h * E[j], known = k[j]; i < n; i++) error[i] += w * known[i];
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
        if (!(share <= most)) [most, culprit] = [share, i];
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

  // Returns a function from numbers by key to a table with one array of daily values per column.
  function solver(problem) {
    const [initial, setup, rates, jumps, report] = ["initial", "setup", "rates", "jumps", "report"].map((name) =>
      new Function("erfc", `return function (t, y, p, out) {${problem[name]}}`)(erfc),
    );
    return function (changes, timetable = problem.timetable) {
      const numbers = { ...problem.numbers, ...changes };
      const { days } = numbers;
      const advance = stepper(problem, rates);
      const [y, p, fixed] = [problem.states.length, problem.slots + 1, problem.fixed].map(vector);
      const [row, table] = [vector(problem.columns.length), problem.columns.map(() => vector(days + 1))];
      const fail = (day, i, what) => {
        throw new Error(`${problem.states[i]} ${what} on day ${day}.`);
      };
      let [t, until, step, size] = [0, 0, 0, 0];
      for (;;) {
        const jumped = t >= until;
        if (jumped) {
          for (; timetable[step]?.[0] <= t + SOON; step++) p[timetable[step][1]] = numbers[timetable[step][2]];
          p[problem.slots] = t + SOON;
          setup(t, y, p, fixed);
          const times = [];
          jumps(t, y, p, times);
          until = Math.min(...[...times, timetable[step]?.[0]].filter((time) => time > t + 2 * SOON), days);
          until = Math.round(until * 1e9) / 1e9;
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
          report(t, y, p, row);
          for (let i = 0; i < row.length; i++) table[i][t] = row[i];
        }
        if (t >= days) return Object.fromEntries(problem.columns.map((name, i) => [name, table[i]]));
        const end = Math.min(Math.floor(t) + 1, until);
        const stuck = advance(t, end, y, fixed, jumped);
        if (stuck >= 0) fail(Math.floor(t), stuck, "blows up, is undefined or changes too fast to follow");
        t = end;
      }
    };
  }

  window.epimodel = Object.assign(window.epimodel || {}, { solver });
})();
