/** One training run, with its history. */
import type { Dense, Matrix } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import { iterate } from '../../contract/iterate.js';
import { combine, multiplicativeUpdate, sumOfSquares } from '../../numerics/elementwise.js';
import { type AdamState, startAdam } from '../../numerics/optimizers/adam.js';
import { maskAtZero, projectedAdamStep } from '../../numerics/optimizers/projected-adam.js';
import { gram, multiply, multiplyTransposed, transposed } from '../../numerics/products.js';
import { type Factors, listOf, tailProducts } from './factors.js';
import { gradientsOf, lossOf, overlapGradient, squaredError } from './losses.js';
import { ranksOf, singularValuesOfProduct } from './measures.js';
import { type EpochRecord, type Plateau, trackPlateaus } from './plateaus.js';
import { DEFAULT_PLATEAU, type Training } from './settings.js';

export interface Trained {
  factors: Factors;
  history: EpochRecord[];
  plateaus: Plateau[];
  snapshots: { epoch: number; H: Dense }[];
  seconds: number;
}

export interface Watch {
  /** The series that the loss is reported to. */
  series: string;
  /** How many evenly spaced copies of H, or of H_mid, to keep. */
  snapshots?: { count: number; ofMiddle: boolean };
}

const MU_GUARD = 1e-10;

export function train(
  X: Matrix,
  start: () => Factors,
  training: Training,
  context: Context,
  { series, snapshots }: Watch,
): Trained {
  const { epochs, snapshot_every, model } = training;
  const rule = training.plateau ?? DEFAULT_PLATEAU;
  const energy = sumOfSquares(X);
  const snapshotEpochs = spreadOverRecords(snapshots?.count ?? 0, training);
  const { state } = iterate(context, {
    name: series,
    maxIterations: epochs,
    start(): Trained & { adam: AdamState | null } {
      const factors = start();
      const adam = model === 'mu' ? null : startAdam(listOf(factors).map(({ values }) => values));
      return { factors, adam, history: [], plateaus: [], snapshots: [], seconds: 0 };
    },
    step(state, iteration) {
      const { factors, adam, history, plateaus } = state;
      const [epoch, began] = [iteration - 1, performance.now()];
      if (adam) adamEpoch(X, factors, adam, training);
      else multiplicativeEpoch(X, factors);
      const isRecorded = epoch % snapshot_every === 0 || iteration === epochs;
      const record = isRecorded ? recordOf(X, energy, factors, epoch, training) : null;
      state.seconds += (performance.now() - began) / 1000;
      if (!record) return {};
      history.push(record);
      trackPlateaus(plateaus, history, rule);
      const stop = plateaus.length === rule.stop_at ? 'plateau' : undefined;
      if (snapshotEpochs.has(epoch) || (stop && snapshotEpochs.size > 0)) {
        state.snapshots.push({ epoch, H: transposed((snapshots?.ofMiddle && factors.middle) || factors.F) });
      }
      return { loss: record.loss, stop };
    },
  });
  const { adam: _, ...trained } = state;
  return trained;
}

function adamEpoch(X: Matrix, factors: Factors, adam: AdamState, { weights, projection, lr }: Training): void {
  const gradients = gradientsOf(X, factors, weights);
  const [entries, slopes] = [listOf(factors), listOf(gradients)];
  if (projection === 'relu') for (const [block, x] of entries.entries()) maskAtZero(slopes[block], x);
  if (weights.l1_cos) combine(1, gradients.F, weights.l1_cos, overlapGradient(factors.F), gradients.F);
  projectedAdamStep(adam, entries, slopes, Number(lr));
}

function multiplicativeEpoch(X: Matrix, { Ws: [W], F }: Factors): void {
  multiplicativeUpdate(F, multiplyTransposed(X, W), multiply(F, gram(W)), { l1: MU_GUARD });
  multiplicativeUpdate(W, multiply(X, F), multiply(W, gram(F)), { l1: MU_GUARD });
}

function recordOf(X: Matrix, energy: number, factors: Factors, epoch: number, { weights }: Training): EpochRecord {
  const [W] = tailProducts(factors.Ws);
  const error = squaredError(X, energy, W, factors.F);
  // After an overflow the loss ends the run; an SVD of it might never return.
  const singularValues = Number.isFinite(error) ? singularValuesOfProduct(W, factors.F) : Float64Array.of(0);
  const loss = Number.isFinite(error) ? lossOf(X, energy, factors, error, weights) : error;
  return { epoch, loss, relative_error: error / energy, error, ...ranksOf(singularValues) };
}

/** The epochs of up to `count` records, the last among them. */
function spreadOverRecords(count: number, { epochs, snapshot_every }: Training): Set<number> {
  const last = Math.ceil((epochs - 1) / snapshot_every);
  const record = (i: number): number => (count === 1 ? last : Math.round((i * last) / (count - 1)));
  return new Set(Array.from({ length: count }, (_, i) => Math.min(record(i) * snapshot_every, epochs - 1)));
}
