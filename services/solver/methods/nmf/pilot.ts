/** Data with many rows settles H from a sample of them, at a share of the cost. `auto` starts from such a fit. */
import { type Dense, type Matrix, tabulate, zeros } from '../../../core/data/matrix.js';
import { selectRows, stackMatrices } from '../../../core/data/rearrange.js';
import { type Banded, productsWith } from '../../numerics/banded.js';
import { columnNorms, scaleRows } from '../../numerics/elementwise.js';
import { sweeps, updateRows } from '../../numerics/least-squares.js';
import { gram } from '../../numerics/products.js';
import type { Random } from '../../numerics/random.js';
import type { Factors, Problem } from './problem.js';
import { pilotShare } from './settings.js';

/** Below this many multiply-adds in a product, the whole fit is over in a moment. */
const WORTH_A_PILOT = 2 ** 25;
/** The entries of streamed data that there is room for. */
const MOST_OF_STREAMED = 2 ** 21;

/** Undefined where a sample would not help. `fit` factorizes the sample, and returns F. */
export function pilotFactors(problem: Problem, random: Random, fit: (sample: Matrix) => Dense): Factors | undefined {
  const { data, k, beta, tol, onW, onH } = problem;
  const isPlain = beta === 2 && !data.whole?.gaps && onW.l1 + onW.l2 + onH.l1 + onH.l2 === 0;
  const share = pilotShare(k, [data.rows, data.cols], data.totals.count);
  if (!isPlain || tol === 0 || share === 0 || data.rows * data.cols * k < WORTH_A_PILOT) return undefined;
  if (!data.whole && share * data.totals.stored > MOST_OF_STREAMED) return undefined;
  const F = fit(sampleRows(data, chancesOf(data, share), share, random));
  // A component that the sample has no use for could not come back.
  return columnNorms(F).includes(0) ? undefined : { W: roughWeights(data, F), F };
}

/** Close enough to the best W for F that the first iteration does not undo F. */
function roughWeights(data: Banded, F: Dense): Dense {
  const W = zeros(data.rows, F.cols, data.precision);
  updateRows(W, productsWith(data).times(F), gram(F), { method: 'sweeps', order: sweeps(F.cols, 12) });
  return W;
}

/** Half of the draws go by a row's weight in the squared error, so that a few large rows are not missed. */
function chancesOf(data: Banded, share: number): Float64Array {
  const sums = productsWith(data).times(tabulate(data.cols, 1, () => 1, data.precision));
  const usual = columnNorms(sums)[0] ** 2 / data.rows;
  return new Float64Array(sums.values).map((sum) => Math.min(1, (share * (1 + sum ** 2 / usual)) / 2));
}

/** Each drawn row is scaled to stand for those like it that were not. */
function sampleRows(data: Banded, chances: Float64Array, share: number, random: Random): Matrix {
  let first = 0;
  const pieces = Array.from(data.bands(), ({ data: { X } }) => {
    const own = chances.subarray(first, first + X.rows);
    first += X.rows;
    const drawn = Array.from(own.keys()).filter((i) => random.uniform() < own[i]);
    return scaleRows(
      selectRows(X, drawn),
      drawn.map((i) => Math.sqrt(share / own[i])),
    );
  });
  return pieces.length === 1 ? pieces[0] : stackMatrices(pieces);
}
