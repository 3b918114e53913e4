import { fromTriplets } from '../../services/core/data/rearrange.js';
import { symmetrized } from '../../services/solver/numerics/graphs.js';

/** An undirected graph on the nodes "0" to "n − 1", from distinct pairs. */
export function graphInput({ n, edges, weights = edges.map(() => 1) }) {
  const listed = fromTriplets(n, n, { i: edges.map(([i]) => i), j: edges.map(([, j]) => j), values: weights });
  const nodes = Array.from({ length: n }, (_, i) => String(i));
  return { kind: 'graph', nodes, adjacency: symmetrized(listed), directed: false };
}

export const columnOf = (table, name) => table.columns.find((column) => column.name === name).values;

export const valuesOf = (array) => Array.from(array.data.values);

export const warningCodes = (run) => run.warnings.map(({ code }) => code);
