/**
 * Factorizations side by side. Their H are the column blocks of one matrix and their S the diagonal blocks of another,
 * so one product with a layer serves them all. A sample that a factorization leaves out is a zero row of its block.
 */
import { type Dense, forEachStored, mapStored, type Sparse, tabulate, zeros } from '../../../../core/data/matrix.js';

export function blockDiagonal(blocks: readonly Dense[]): Dense {
  const k = blocks[0].rows;
  const wide = zeros(k * blocks.length, k * blocks.length);
  for (const [r, block] of blocks.entries()) {
    forEachStored(block, (value, a, b) => {
      wide.values[(r * k + a) * wide.cols + r * k + b] = value;
    });
  }
  return wide;
}

/** Ones on the diagonal blocks. */
export function blockMask(count: number, k: number): Dense {
  return mapStored(zeros(count * k, count * k), (_, a, b) => Number(Math.floor(a / k) === Math.floor(b / k)));
}

export function diagonalBlock({ cols, values }: Dense, r: number, k: number): Dense {
  return tabulate(k, k, (a, b) => values[(r * k + a) * cols + r * k + b]);
}

export function columnBlock({ cols, values }: Dense, r: number, k: number, rows: ArrayLike<number>): Dense {
  return tabulate(rows.length, k, (i, c) => values[rows[i] * cols + r * k + c]);
}

/** The sum of each block's k entries of `values`. */
export function blockTotals(values: Float64Array, k: number): Float64Array {
  return new Float64Array(values.length / k).map((_, r) => values.subarray(r * k, (r + 1) * k).reduce((a, b) => a + b));
}

/** E·H for each block, where E is the model H S Hᵀ on the `pairs` and 0 elsewhere. */
export function modelOnPairsTimesH(pairs: Sparse, { values: hs }: Dense, H: Dense, k: number): Dense {
  const { rows, cols, values: h } = H;
  const product = zeros(rows, cols);
  const sums = product.values;
  forEachStored(pairs, (_, i, j) => {
    for (let first = 0; first < cols; first += k) {
      let model = 0;
      for (let c = first; c < first + k; c++) model += hs[i * cols + c] * h[j * cols + c];
      for (let c = first; c < first + k; c++) sums[i * cols + c] += model * h[j * cols + c];
    }
  });
  return product;
}
