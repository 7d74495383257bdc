// Solves traced models, with the same solver as the book's explorers.
import "../../../epimodel/tracing/solver.js";
import "../../../epimodel/tracing/chance.js";

const { solver, drawer, DOUBT } = self.epimodel;
const solvers = new Map();

function solved({ id, problem, numbers, chance }) {
  if (solvers.size > 20) solvers.clear();
  if (!solvers.has(id)) solvers.set(id, solver(problem));
  const columnsOf = (table) => problem.columns.map((name) => table[name]);
  const table = solvers.get(id)(numbers);
  const draws = chance ? drawer(problem, chance.rules)(numbers, chance.runs, chance.seed) : [];
  return { columns: columnsOf(table), doubt: table[DOUBT], draws: draws.map(columnsOf) };
}

self.onmessage = ({ ports: [port] }) => {
  port.onmessage = ({ data }) => {
    try {
      const reply = solved(data);
      port.postMessage(reply, [...new Set(reply.columns.map((values) => values.buffer))]);
    } catch (error) {
      port.postMessage({ error: error.message });
    }
  };
};
