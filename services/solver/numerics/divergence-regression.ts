/** min D_β(X | W·Fᵀ) plus penalties over W ≥ 0, row by row, with F fixed. */
import { type Dense, dense, forEachStored, precisionOf, toDense, zeros } from '../../core/data/matrix.js';
import { selectRows } from '../../core/data/rearrange.js';
import { callKernel } from '../native/addon.js';
import { columnSums } from './elementwise.js';
import type { Penalty } from './least-squares.js';
import { type Divergence, observedModelProduct } from './model.js';
import type { Observed } from './observed.js';
import { multiply } from './products.js';

export interface NewtonOptions extends Divergence, Partial<Penalty> {
  /** A row is done when a step promises less than this share of its Σ x^β. */
  tolerance?: number;
  maxSteps?: number;
}

/** Each row's result depends on that row alone. For 1 ≤ β ≤ 2 it is the minimum, otherwise a local one. */
export function regressByDivergence(
  data: Observed,
  F: Dense,
  options: NewtonOptions,
): { W: Dense; unconverged: number } {
  if (data.flipped) throw new TypeError('regressByDivergence reads X by rows: give it the transpose itself.');
  const { beta, floor, l1 = 0, l2 = 0, tolerance = 1e-10, maxSteps = 100 } = options;
  const W = equalShares(data, F);
  const fit = (X: Observed['X'], rows: Dense, linear: Dense | null): number =>
    callKernel('fitRowsByNewton', rows, F, X, linear, beta, floor, l1, l2, tolerance, maxSteps);
  if (beta === 1) return { W, unconverged: fit(data.X, W, observedModelProduct(data, W, F, { exponent: 0, floor })) };
  if (data.gaps ? data.gaps.lists === 'observed' : !data.X.sparse) return { W, unconverged: fit(data.X, W, null) };
  // Zeros count too, so a few rows at a time are spelled out.
  const band = Math.max(256, Math.floor(2 ** 22 / F.rows));
  let unconverged = 0;
  for (let first = 0; first < W.rows; first += band) {
    const count = Math.min(band, W.rows - first);
    const rows = dense(count, W.cols, W.values.subarray(first * W.cols, (first + count) * W.cols));
    unconverged += fit(spellOut(data, first, count), rows, null);
  }
  return { W, unconverged };
}

/** The start in which every component explains the same share of each row's total. */
function equalShares({ X }: Observed, F: Dense): Dense {
  const precision = precisionOf(F);
  const totals = multiply(X, dense(X.cols, 1, zeros(X.cols, 1, precision).values.fill(1)));
  const shares = zeros(1, F.cols, precision);
  shares.values.set(columnSums(F).map((total) => (total > 0 ? 1 / (total * F.cols) : 0)));
  return multiply(totals, shares);
}

/** Some rows of the data, dense, with NaN where missing. */
function spellOut({ X, gaps }: Observed, first: number, count: number): Dense {
  const rows = Array.from({ length: count }, (_, i) => first + i);
  const band = toDense(selectRows(X, rows));
  if (gaps) {
    forEachStored(selectRows(gaps.pattern, rows), (_, i, j) => {
      band.values[i * band.cols + j] = Number.NaN;
    });
  }
  return band;
}
