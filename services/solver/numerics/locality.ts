/** Numbers the nodes of a graph so that neighbours lie close in memory, which keeps its products in the cache. */
import type { Sparse } from '../../core/data/matrix.js';
import { selectRows } from '../../core/data/rearrange.js';
import { positions } from './statistics/order.js';
import { unstriped } from './stripes.js';

const ROUNDS = 3;

export interface Renumbered {
  /** For products only: each row keeps its entries in their old order, so it is summed to the same bits. */
  A: Sparse;
  /** The new number of each node. */
  places: Uint32Array;
}

export function renumbered(A: Sparse): Renumbered {
  const groups = propagateLabels(A);
  const order = positions(A.rows).sort((i, j) => groups[i] - groups[j] || i - j);
  const places = new Uint32Array(A.rows);
  for (let at = 0; at < order.length; at++) places[order[at]] = at;
  const moved = selectRows(A, order);
  for (let at = 0; at < moved.indices.length; at++) moved.indices[at] = places[moved.indices[at]];
  return { A: unstriped(moved), places };
}

/** Each node in turn joins the group that most of its neighbours are in (Raghavan and others 2007). */
function propagateLabels({ rows, indptr, indices }: Sparse): Uint32Array {
  const [groups, votes] = [positions(rows), new Uint32Array(rows)];
  for (let round = 0; round < ROUNDS; round++) {
    for (let i = 0; i < rows; i++) {
      const [first, end] = [indptr[i], indptr[i + 1]];
      let winner = groups[i];
      for (let at = first, most = 0; at < end; at++) {
        const group = groups[indices[at]];
        if (++votes[group] <= most) continue;
        most = votes[group];
        winner = group;
      }
      for (let at = first; at < end; at++) votes[groups[indices[at]]] = 0;
      groups[i] = winner;
    }
  }
  return groups;
}
