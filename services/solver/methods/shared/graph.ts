import { type Precision, type Sparse, withPrecision } from '../../../core/data/matrix.js';
import type { Graph } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import { symmetrized } from '../../numerics/graphs.js';

/** The symmetric adjacency matrix of `inputs.graph`. A directed graph loses its directions, with a warning. */
export function undirectedAdjacency(graph: Graph, context: Context, precision: Precision = 'float64'): Sparse {
  const A = withPrecision(graph.adjacency, precision);
  if (!graph.directed) return A;
  context.warn(
    'directed_graph',
    'inputs.graph is directed, and this method is for undirected graphs. Each pair got the larger of its two weights.',
  );
  return symmetrized(A);
}
