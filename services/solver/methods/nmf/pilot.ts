/** Data with many rows settles H from a sample of them, at a share of the cost. `auto` starts from such a fit. */
import { type Dense, type Matrix, tabulate, zeros } from '../../../core/data/matrix.js';
import { selectRows, stackMatrices } from '../../../core/data/rearrange.js';
import type { Banded } from '../../numerics/banded.js';
import { columnNorms, scaleRows } from '../../numerics/elementwise.js';
import { multiply } from '../../numerics/products.js';
import type { Random } from '../../numerics/random.js';
import { solveForW } from './fixed-components.js';
import type { Factors, Problem } from './problem.js';
import { PILOT } from './settings.js';

/** A larger sample saves too little. */
const LARGEST_SHARE = 1 / 3;
/** Below this many multiply-adds in a product, the whole fit is over in a moment. */
const WORTH_A_PILOT = 2 ** 25;

/** Undefined where a sample would not help. `fit` factorizes the sample, and returns F. */
export function pilotFactors(problem: Problem, random: Random, fit: (sample: Matrix) => Dense): Factors | undefined {
  const { data, k, beta, tol, onW, onH } = problem;
  const isPlain = beta === 2 && !data.whole?.gaps && onW.l1 + onW.l2 + onH.l1 + onH.l2 === 0;
  const { count } = data.totals;
  const share = Math.max((PILOT.rowsPerComponent * k) / data.rows, (PILOT.entriesPerUnknown * k * data.cols) / count);
  if (!isPlain || tol === 0 || share > LARGEST_SHARE || data.rows * data.cols * k < WORTH_A_PILOT) return undefined;
  const F = fit(sampleRows(data, chancesOf(data, share), share, random));
  // A component that the sample has no use for could not come back.
  return columnNorms(F).includes(0) ? undefined : { W: solveForW(problem, F).W, F };
}

/** Half of the draws go by a row's weight in the squared error, so that a few large rows are not missed. */
function chancesOf(data: Banded, share: number): Float64Array {
  const [ones, sums] = [tabulate(data.cols, 1, () => 1, data.precision), zeros(data.rows, 1, data.precision)];
  for (const { data: band, rowsOf } of data.bands()) multiply(band.X, ones, rowsOf(sums));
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
  return stackMatrices(pieces);
}
