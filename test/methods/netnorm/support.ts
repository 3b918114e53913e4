import { fromRows } from '../../../services/core/data/matrix.js';
import { labelled } from '../../../services/core/data/value.js';

/** The mutations and the network of a reference case. */
export const cohortOf = ({ mutations, mutation_genes, adjacency, network_genes }) => ({
  X: labelled(fromRows(mutations), null, mutation_genes),
  graph: labelled(fromRows(adjacency), network_genes, network_genes),
});

export function recordsOf({ columns }) {
  return columns[0].values.map((_, i) => Object.fromEntries(columns.map(({ name, values }) => [name, values[i]])));
}
