import { copy, type Dense, precisionOf } from '../../core/data/matrix.js';
import { selectColumns, stackColumns } from '../../core/data/rearrange.js';
import { callKernel } from '../native/addon.js';
import type { Svd } from './decompositions.js';
import { scaleColumns, sumOfSquares } from './elementwise.js';
import { machineEpsilon } from './model.js';
import { randomStream } from './random.js';
import { truncatedSvd } from './svd.js';

/** The relative error that forecasts may add. Later steps damp most of it: a whole fit ends about as far off. */
const FORECAST_TOLERANCE = 5e-5;
/** With a smaller side than this, a pass costs hardly more than its forecast. */
const FORECAST_FROM = 128;
/** Forecasts for β = 2 need a sketch of Y, which fewer iterations than this do not repay. */
const SKETCH_FROM = 30;

export interface SweepOptions {
  beta: 1 | 2;
  iterations: number;
  /** Leading singular triplets of Y, if they are at hand. They serve as its sketch. */
  svd?: Svd;
  /** By default that of the precision. */
  epsilon?: number;
}

/**
 * Multiplicative updates of Y ≈ W·Fᵀ from each of several starts, of any ranks, in shared passes over Y. An iteration
 * updates F and then W. `epsilon` is added to each divisor, and is the floor of a factor before its update and
 * of both after iterations 0, 10, 20, …. Takes room for two more copies of Y. `spared` is the share of the products
 * with Y that were forecast (see recall.h and trend.h); in float64 none is.
 */
export function sweepRanks(
  Y: Dense,
  starts: readonly { W: Dense; F: Dense }[],
  { beta, iterations, svd, epsilon = machineEpsilon(Y) }: SweepOptions,
): { fits: { W: Dense; F: Dense }[]; spared: number } {
  const ranks = Uint32Array.from(starts, ({ W }) => W.cols);
  const [W, F] = [stackColumns(starts.map((start) => start.W)), stackColumns(starts.map((start) => start.F))];
  const isLarge = Math.min(Y.rows, Y.cols) >= FORECAST_FROM && (beta === 1 || iterations >= SKETCH_FROM);
  const forecasts = isLarge && precisionOf(Y) === 'float32';
  const sketch = forecasts && beta === 2 ? sketchOf(Y, Math.max(...ranks), svd) : [];
  const settings = [beta === 1, iterations, epsilon, forecasts ? FORECAST_TOLERANCE : 0];
  const spared = callKernel('sweepRanks', Y, W, F, ranks, ...settings, ...sketch);
  if (starts.length === 1) return { fits: [{ W, F }], spared };
  let next = 0;
  const fits = Array.from(ranks, (length) => {
    const own = Array.from({ length }, () => next++);
    return { W: selectColumns(W, own), F: selectColumns(F, own) };
  });
  return { fits, spared };
}

/** As `Sketch` in recall.h: two factors of Y, and the norm of what they leave. */
function sketchOf(Y: Dense, rank: number, given?: Svd): [Dense, Dense, number] {
  const { U, S, V } = given ?? truncatedSvd(Y, rank, { random: randomStream(0, 'sketch'), iterations: 1 });
  const left = scaleColumns(copy(U), S);
  return [left, V, Math.sqrt(Math.max(0, sumOfSquares(Y) - sumOfSquares(left)))];
}
