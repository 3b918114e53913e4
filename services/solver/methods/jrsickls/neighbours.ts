/** Graphs over features, each of which is a point with one coordinate a cell. */
import { type Dense, type Sparse, toDense } from '../../../core/data/matrix.js';
import { fromTriplets, transpose } from '../../../core/data/rearrange.js';
import { FactordError } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { nearestRows } from '../../numerics/nearest.js';
import { principalScores } from '../../numerics/principal-scores.js';
import { positions } from '../../numerics/statistics/order.js';
import { mostSharedEdges } from './checks.js';

const PRINCIPAL_AXES = 50;

/** A symmetric adjacency matrix over the rows of `raw`. */
export function featureGraph(raw: Sparse, kind: 'knn' | 'snn', k: number, context: Context): Sparse {
  // The layouts that products build live as long as their matrix, so they get one that is soon gone.
  const points =
    raw.cols > PRINCIPAL_AXES ? principalScores({ ...raw }, PRINCIPAL_AXES, context.random('axes')) : toDense(raw);
  context.progress(0.5);
  const nearest = nearestRows(points, Math.min(k, raw.rows - 1));
  return kind === 'knn' ? joinNeighbours(nearest) : joinSharers(rankedLists(nearest), k, context);
}

/** Weight 1 between two points if either lists the other. */
function joinNeighbours({ rows, cols, values: listed }: Dense): Sparse {
  const [i, j] = [new Uint32Array(2 * listed.length), new Uint32Array(2 * listed.length)];
  for (let at = 0; at < listed.length; at++) {
    const lister = Math.floor(at / cols);
    i[2 * at] = j[2 * at + 1] = lister;
    j[2 * at] = i[2 * at + 1] = listed[at];
  }
  const graph = fromTriplets(rows, rows, { i, j, values: i });
  graph.values.fill(1);
  return graph;
}

/** Row i holds the rank of each point that i lists, and 0 for itself. */
function rankedLists({ rows, cols, values: listed }: Dense): Sparse {
  const slots = positions(rows * (cols + 1));
  const [i, ranks] = [slots.map((slot) => Math.floor(slot / (cols + 1))), slots.map((slot) => slot % (cols + 1))];
  const j = ranks.map((rank, slot) => (rank === 0 ? i[slot] : listed[i[slot] * cols + rank - 1]));
  return fromTriplets(rows, rows, { i, j, values: ranks });
}

/** Weight k − r/2 between two points whose lists share a member, r being the least sum of its two ranks. */
function joinSharers(lists: Sparse, k: number, context: Context): Sparse {
  const count = lists.rows;
  const listers = transpose(lists);
  const leastSums = new Float64Array(count).fill(Number.POSITIVE_INFINITY);
  const sharersOf = (a: number): number[] => {
    const sharers: number[] = [];
    for (let at = lists.indptr[a]; at < lists.indptr[a + 1]; at++) {
      const member = lists.indices[at];
      for (let other = listers.indptr[member]; other < listers.indptr[member + 1]; other++) {
        const b = listers.indices[other];
        if (b === a) continue;
        if (leastSums[b] === Number.POSITIVE_INFINITY) sharers.push(b);
        leastSums[b] = Math.min(leastSums[b], lists.values[at] + listers.values[other]);
      }
    }
    return sharers;
  };
  const indptr = new Uint32Array(count + 1);
  const edges = Array.from({ length: count }, (_, a) => {
    const indices = Uint32Array.from(sharersOf(a)).sort();
    const values = new Float64Array(indices).map((b) => Math.max(k - leastSums[b] / 2, 1e-6));
    for (const b of indices) leastSums[b] = Number.POSITIVE_INFINITY;
    indptr[a + 1] = indptr[a] + indices.length;
    if (indptr[a + 1] > mostSharedEdges(count, k)) throw tooDense(count);
    context.progress(1);
    return { indices, values };
  });
  const [indices, values] = [new Uint32Array(indptr[count]), new Float64Array(indptr[count])];
  for (const [a, ofRow] of edges.entries()) {
    indices.set(ofRow.indices, indptr[a]);
    values.set(ofRow.values, indptr[a]);
  }
  return { sparse: true, rows: count, cols: count, indptr, indices, values };
}

function tooDense(features: number): FactordError {
  return new FactordError(
    'limit_exceeded',
    `The graph of shared neighbours over ${features} features is too dense to hold: many are near the same few. ` +
      'Drop rare features, lower params.graph_k, or use graph "knn".',
  );
}
