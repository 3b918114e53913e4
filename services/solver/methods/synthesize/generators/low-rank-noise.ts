/** W H with noise, one row at a time, so that a sparse result never passes through a dense one. */
import {
  type Dense,
  floats,
  type Matrix,
  row,
  type Sparse,
  sparseWithRowCounts,
  toSparse,
  zeros,
} from '../../../../core/data/matrix.js';
import type { Context } from '../../../contract/context.js';
import type { Random } from '../../../numerics/random.js';
import type { LowRankParams } from './low-rank.js';

/** Adds row i of the data to `cells`, which are zero. */
type RowSampler = (i: number, cells: Float64Array) => void;

/** Below this mean it is cheaper to place each count than to draw each cell. */
const RARE_COUNTS = 0.5;

export function observe(W: Dense, H: Dense, params: LowRankParams, context: Context): Matrix {
  const random = context.random('noise');
  const sampleRow =
    params.noise === 'poisson' && params.mean < RARE_COUNTS ? byCount(W, H, random) : byCell(W, H, params, random);
  const cells = new Float64Array(H.cols);
  const drawRow = (i: number): Float64Array => {
    context.progress(i / W.rows);
    sampleRow(i, cells.fill(0));
    return cells;
  };
  if (params.sparse) return collectSparse(W.rows, H.cols, drawRow, context);
  const X = zeros(W.rows, H.cols, context.precision);
  for (let i = 0; i < W.rows; i++) row(X, i).set(drawRow(i));
  const gaps = context.random('missing');
  if (params.missing > 0) {
    for (let at = 0; at < X.values.length; at++) if (gaps.uniform() < params.missing) X.values[at] = Number.NaN;
  }
  return X;
}

function byCell(W: Dense, H: Dense, { noise, noise_level, mean, sparse }: LowRankParams, random: Random): RowSampler {
  const { indptr, indices, values } = toSparse(H);
  const spread = (noise_level ?? 0) * mean;
  return (i, cells) => {
    for (const [c, weight] of row(W, i).entries()) {
      if (weight > 0) for (let at = indptr[c]; at < indptr[c + 1]; at++) cells[indices[at]] += weight * values[at];
    }
    if (noise === 'none') return;
    for (let j = 0; j < cells.length; j++) {
      if (cells[j] === 0 && (sparse || noise === 'poisson')) continue;
      cells[j] = noise === 'poisson' ? random.poisson(cells[j]) : Math.max(0, cells[j] + spread * random.normal());
    }
  };
}

/** Each component gives the row a Poisson number of counts, which fall on the columns in proportion to it. */
function byCount(W: Dense, H: Dense, random: Random): RowSampler {
  const cumulative = Array.from({ length: H.rows }, (_, c) => {
    const sums = new Float64Array(row(H, c));
    for (let j = 1; j < sums.length; j++) sums[j] += sums[j - 1];
    return sums;
  });
  return (i, cells) => {
    for (const [c, sums] of cumulative.entries()) {
      const total = sums[H.cols - 1];
      const counts = random.poisson(W.values[i * W.cols + c] * total);
      for (let count = 0; count < counts; count++) cells[firstAbove(sums, random.uniform() * total)]++;
    }
  };
}

function firstAbove(ascending: Float64Array, value: number): number {
  let [low, high] = [0, ascending.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

function collectSparse(
  rows: number,
  cols: number,
  drawRow: (i: number) => Float64Array,
  { precision }: Context,
): Sparse {
  const [indices, values] = [new Uint32Array(cols), floats(cols, precision)];
  const counts = new Uint32Array(rows + 1);
  const pieces = Array.from({ length: rows }, (_, i) => {
    const cells = drawRow(i);
    let stored = 0;
    for (let j = 0; j < cols; j++) {
      if (cells[j] === 0) continue;
      indices[stored] = j;
      values[stored++] = cells[j];
    }
    counts[i + 1] = stored;
    return [indices.slice(0, stored), values.slice(0, stored)];
  });
  const X = sparseWithRowCounts(rows, cols, counts, precision);
  for (const [i, piece] of pieces.entries()) {
    X.indices.set(piece[0], X.indptr[i]);
    X.values.set(piece[1], X.indptr[i]);
  }
  return X;
}
