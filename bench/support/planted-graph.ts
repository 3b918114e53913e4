import { fromTriplets } from '../../services/core/data/rearrange.js';
import { type Graph, numberedLabels } from '../../services/core/data/value.js';
import { symmetrized } from '../../services/solver/numerics/graphs.js';
import { randomStream } from '../../services/solver/numerics/random.js';

/** An unweighted graph with hubs, in which about nine edges in ten stay within one of the groups. */
export function plantedGraph(n: number, edges: number, groups: number): Graph {
  const random = randomStream(1, 'graph');
  const places = random.permutation(n);
  const member = (group: number): number => group + groups * Math.floor(Math.floor(n / groups) * random.uniform() ** 2);
  const pairs = new Set<number>();
  for (let draw = 0; pairs.size < edges; draw++) {
    const a = draw < n ? draw : member(random.integer(groups));
    const b = member(random.uniform() < 0.9 ? a % groups : random.integer(groups));
    if (a !== b) pairs.add(Math.min(a, b) * n + Math.max(a, b));
  }
  const i = Uint32Array.from(pairs, (pair) => places[Math.floor(pair / n)]);
  const j = Uint32Array.from(pairs, (pair) => places[pair % n]);
  const adjacency = symmetrized(fromTriplets(n, n, { i, j, values: new Uint8Array(edges).fill(1) }));
  return { kind: 'graph', nodes: numberedLabels('node', n), adjacency, directed: false };
}
