/** What the specs of `mnmf` and `danmf` share. */
import { tabulate, toSparse } from '../../../core/data/matrix.js';
import type { NumbersSummary } from '../../../core/data/summary.js';
import { type Graph, numberedLabels } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { randomStream } from '../../numerics/random.js';

export const graphInput = {
  kind: 'graph',
  description: 'An undirected graph with any node ids, weighted or not, connected or not; or its adjacency matrix.',
  nonNegative: true,
} as const;

export const overlapThreshold = param.optional(param.number({ exclusiveMinimum: 0, maximum: 1 }), {
  description: 'Also lists each node in every community where it scores at least this share of its best score.',
});

export const COMMUNITIES = 'With overlap_threshold: a row for each node and each community that it belongs to.';

export const COMMUNITY_FIGURES = {
  modularity: 'The modularity after each step.',
  communities: 'The edge weight within and between the communities.',
  sizes: 'The number of nodes in each community.',
};

export function requireEdges(graph: NumbersSummary): void {
  if (graph.nonZeros === 0)
    throw invalidInput('inputs.graph has no edge of positive weight, so it has no communities.');
}

/** Three groups of ten nodes with few edges between them. */
export function exampleGraph(): Graph {
  const n = 30;
  const draws = randomStream(0, 'graph').uniformMatrix(n, n).values;
  const chance = (i: number, j: number): number => (Math.floor(i / 10) === Math.floor(j / 10) ? 0.7 : 0.04);
  const A = tabulate(n, n, (i, j) => Number(i !== j && draws[Math.min(i, j) * n + Math.max(i, j)] < chance(i, j)));
  return { kind: 'graph', nodes: numberedLabels('node', n), adjacency: toSparse(A), directed: false };
}
