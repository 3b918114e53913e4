import type { Graph, Table } from '../../data/value.js';

/** Each edge once, as (source, target, weight). */
export function* edgesOf({ nodes, adjacency, directed }: Graph): Generator<[string, string, number]> {
  const { indptr, indices, values } = adjacency;
  for (let i = 0; i < nodes.length; i++) {
    for (let at = indptr[i]; at < indptr[i + 1]; at++) {
      if (directed || indices[at] >= i) yield [nodes[i], nodes[indices[at]], values[at]];
    }
  }
}

export function edgeTable(graph: Graph): Table {
  const edges = [...edgesOf(graph)];
  const columns = ['source', 'target', 'weight'].map((name, k) => ({ name, values: edges.map((edge) => edge[k]) }));
  return { kind: 'table', columns };
}
