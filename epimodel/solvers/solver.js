// Integrates the equations that Python generated. It knows nothing about epidemics.
(function () {
  "use strict";
  const DAY_MS = 86400000;
  const TOLERANCE = 1e-7;
  const MOST_STEPS = 2000000;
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

  // Returns a function that tries one step from y into next, and gives its error over the tolerance.
  function stepper(model) {
    const n = model.size;
    const k = A.map(() => new Float64Array(n));
    const scale = new Float64Array(n);
    return function (rates, y, t, h, next) {
      for (let stage = 0; stage < 7; stage++) {
        next.set(y);
        for (let j = 0; j < stage; j++) {
          const weight = h * A[stage][j];
          const slope = k[j];
          for (let i = 0; i < n; i++) next[i] += weight * slope[i];
        }
        rates(next, t + C[stage] * h, k[stage]);
      }
      for (let i = 0; i < n; i++) scale[i] = Math.abs(y[i]) + Math.abs(next[i]) + 1e-12;
      // A strain's error counts against its own size, however small, so it never turns into noise.
      for (const [first, end] of model.blocks) {
        let size = 1e-290;
        for (let i = first; i < end; i++) size += Math.abs(y[i]) + Math.abs(next[i]);
        for (let i = first; i < end; i++) scale[i] = size;
      }
      let worst = 0;
      for (let i = 0; i < n; i++) {
        let error = 0;
        for (let j = 0; j < 7; j++) error += E[j] * k[j][i];
        worst = Math.max(worst, Math.abs(h * error) / scale[i]);
      }
      return worst / TOLERANCE;
    };
  }

  function compile(model) {
    const [initial, rates, measures] = [model.initial, model.rates, model.measures].map((source) =>
      new Function("erfc", `return ${source}`)(erfc),
    );
    const step = stepper(model);
    return function (settings) {
      const fixed = Float64Array.from(model.keys, (key) => {
        const value = settings[key] ?? settings.fatality_rate; // a variant's rate may follow the original's
        return typeof value === "string" ? (Date.parse(value) - Date.parse(settings.start)) / DAY_MS : value;
      });
      const table = model.columns.map(() => new Float64Array(settings.days + 1));
      const row = new Float64Array(table.length);
      let [y, next] = [new Float64Array(model.size), new Float64Array(model.size)];
      initial(fixed, 0)(y, 0, y);
      let h = 0.1;
      let steps = 0;
      for (let day = 0; day <= settings.days; day++) {
        measures(fixed, day)(y, day, row);
        for (let i = 0; i < row.length; i++) table[i][day] = row[i];
        // Every jump falls at midnight, and no step crosses one.
        const today = rates(fixed, day);
        for (let left = 1; left > 1e-12; ) {
          const size = left / Math.ceil(left / h);
          const error = step(today, y, day + 1 - left, size, next);
          if (error <= 1) {
            [y, next] = [next, y];
            left -= size;
          }
          h = size * (error >= 0 ? Math.min(4, Math.max(0.2, 0.9 * error ** -0.2)) : 0.2);
          if (++steps > MOST_STEPS || h < 1e-10) throw new Error(`The solver failed on day ${day}.`);
        }
      }
      return Object.fromEntries(model.columns.map((name, i) => [name, table[i]]));
    };
  }

  // Returns a function from settings to a table with one array of daily values per column.
  function solver(models) {
    const compiled = {};
    return (settings) => (compiled[settings.response] ??= compile(models[settings.response]))(settings);
  }

  const dateOf = (settings, day) => new Date(Date.parse(settings.start) + day * DAY_MS);
  window.epimodel = Object.assign(window.epimodel || {}, { solver, dateOf });
})();
