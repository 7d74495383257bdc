// Random runs of whole people. chance.py has the method and the meaning of each number.
(function () {
  "use strict";
  const { compiled, finished } = window.epimodel;
  const vector = (n) => new Float64Array(n);

  // Uniform numbers that a seed repeats, by the generator SplitMix32.
  function generator(seed) {
    return function () {
      let z = (seed = (seed + 0x9e3779b9) | 0);
      z = Math.imul(z ^ (z >>> 16), 0x21f0aaad);
      z = Math.imul(z ^ (z >>> 15), 0x735a2d97);
      return (((z ^ (z >>> 15)) >>> 0) + 0.5) / 2 ** 32;
    };
  }

  // By counting for a small mean. For a large one, a normal number with the right skew is as good.
  function poisson(mean, random) {
    if (mean > 40) {
      const z = Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
      return Math.max(Math.round(mean + z * Math.sqrt(mean) + (z * z - 1) / 6), 0);
    }
    let [count, chance, left] = [0, Math.exp(-mean), random()];
    for (; left > chance && chance > 0; chance *= mean / ++count) left -= chance;
    return count;
  }

  // The counts on day 0, with the spare people given to the largest remainders.
  function wholePeople(rules, y) {
    const total = Math.round(rules.people.reduce((sum, i) => sum + y[i], 0));
    const byRemainder = [...rules.people].sort((i, j) => ((y[j] + 1e-6) % 1) - ((y[i] + 1e-6) % 1));
    for (const i of rules.whole) y[i] = rules.people.includes(i) ? Math.floor(y[i] + 1e-6) : Math.round(y[i]);
    const spare = total - rules.people.reduce((sum, i) => sum + y[i], 0);
    for (const i of byRemainder.slice(0, spare)) y[i]++;
  }

  // Returns a function that takes one step of a run, toward `midnight`, and gives the new time.
  function stepper(problem, rules, core, units, random) {
    const { moves, others, few, turnover, bend, drift, shortest } = rules;
    const [n, k] = [units.length, moves.length];
    const [x, middle, after, pace] = [n, n, n, n].map(vector);
    const [now, later, slopes] = [0, 1, 2].map(() => vector(k + others.length));
    const exact = new Uint8Array(k);
    let reach = problem.longest;

    function rates(t, y, fixed, out) {
      for (let i = 0; i < n; i++) x[i] = y[i] / units[i];
      core(t, x, fixed, out);
      moves.forEach(({ source, target }, j) => {
        out[j] = source !== null && y[source] <= 0 ? 0 : out[j] * rules.perShare;
        if (!(out[j] > -1e-9 && out[j] < Infinity)) {
          const [from, to] = [source, target].map((end) => problem.states[end] ?? "outside");
          throw new Error(`The flow from ${from} to ${to} is negative or undefined on day ${Math.floor(t)}.`);
        }
        out[j] = Math.max(out[j], 0);
      });
    }

    function carry(y, { source, target, total }, people) {
      if (source !== null) y[source] -= people;
      if (target !== null) y[target] += people;
      if (total !== null) y[total] += people;
    }

    return function (t, midnight, y, fixed) {
      rates(t, y, fixed, now);
      pace.fill(0);
      moves.forEach(({ watched }, j) => {
        exact[j] = watched.some((i) => y[i] < few);
        if (!exact[j]) for (const i of watched) pace[i] += now[j] / y[i];
      });
      let h = Math.min(midnight - t, reach, turnover / Math.max(...pace));
      middle.set(y);
      moves.forEach((move, j) => exact[j] || carry(middle, move, (now[j] * h) / 2));
      others.forEach((i, j) => (middle[i] += (now[k + j] * h) / 2));
      rates(t + h / 2, middle, fixed, later);
      for (let j = 0; j < now.length; j++) slopes[j] = (later[j] - now[j]) / (h / 2);
      const gap = (j) => Math.abs(later[j] - now[j]) * h;
      const rough = moves.some((_, j) => gap(j) > bend * now[j] * h + 0.02);
      const wild = others.some((i, j) => gap(k + j) > drift * Math.max(Math.abs(y[i]), Math.abs(middle[i])));
      const again = (rough && h > shortest.flows) || (wild && h > shortest.others);
      reach = again ? h / 3 : Math.min(1.3 * reach, problem.longest);
      if (again) return t;

      let [total, rise] = [0, 0];
      for (let j = 0; j < k; j++) if (exact[j]) [total, rise] = [total + now[j], rise + slopes[j]];
      const level = -Math.log(random());
      const wait = (2 * level) / (total + Math.sqrt(total * total + 2 * rise * level));
      const fires = wait < h;
      if (fires) h = wait;
      let left = fires ? random() * (total + rise * h) : -1;
      after.set(y);
      moves.forEach((move, j) => {
        if (!exact[j]) carry(after, move, poisson(Math.max(now[j] + (slopes[j] * h) / 2, 0) * h, random));
        else if (left >= 0 && (left -= Math.max(now[j] + slopes[j] * h, 0)) < 0) carry(after, move, 1);
      });
      others.forEach((i, j) => (after[i] += (now[k + j] + (slopes[k + j] * h) / 2) * h));
      if (rules.people.some((i) => after[i] < 0)) return t;
      y.set(after);
      return h >= midnight - t ? midnight : t + h;
    };
  }

  // Returns a function from numbers by key, a count of runs and a seed, to a table for each run.
  function drawer(problem, rules) {
    const [initial, jumps] = [problem.initial, problem.jumps].map(compiled);
    const [setup, core, report] = [rules.setup, rules.rates, rules.report].map(compiled);
    const units = problem.states.map((_, i) => (rules.whole.includes(i) ? rules.perShare : 1));

    function run(numbers, random) {
      const [y, p, fixed, row] = [units.length, problem.slots + 1, rules.fixed, problem.columns.length].map(vector);
      const table = problem.columns.map(() => vector(numbers.days + 1));
      const step = stepper(problem, rules, core, units, random);
      const cursor = window.epimodel.stretcher(problem, problem.timetable, numbers, jumps, p);
      for (let [t, until] = [0, 0]; ; ) {
        if (t >= until) {
          until = cursor(t);
          setup(t, y, p, fixed);
        }
        if (t === 0) {
          initial(0, y, p, y);
          units.forEach((unit, i) => (y[i] *= unit));
          wholePeople(rules, y);
        }
        if (t % 1 === 0) {
          report(t, y.map((count, i) => count / units[i]), p, row);
          row.forEach((value, i) => (table[i][t] = value));
        }
        if (t >= numbers.days) return finished(problem, table);
        const midnight = Math.min(Math.floor(t) + 1, until);
        for (let steps = 0; t < midnight; steps++) {
          if (steps > rules.mostSteps) throw new Error(`Day ${Math.floor(t)} takes too many random steps.`);
          t = step(t, midnight, y, fixed);
        }
      }
    }
    // Each run has its own stream, so that it changes as little as it can when a slider moves.
    return (changes, runs, seed) => Array.from({ length: runs }, (_, i) => run({ ...problem.numbers, ...changes }, generator(Math.imul(seed + 1, 0x2545f491) ^ Math.imul(i + 1, 0x85ebca6b))));
  }

  window.epimodel.drawer = drawer;
})();
