/**
 * Sparse semi-NMF, V ≈ W·H with W ≥ 0 and unit rows of H, by accelerated fast HALS. H is never formed while iterating:
 * the step for W needs only V·Hᵀ and H·Hᵀ, and both follow from V·Vᵀ. All of it is in float64.
 */
import { copy, type Dense, mapStored, withPrecision } from '../../../core/data/matrix.js';
import { FactordError } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { iterate, type Outcome } from '../../contract/iterate.js';
import {
  atLeast,
  columnNorms,
  columnSums,
  combine,
  inner,
  reciprocals,
  scaleColumns,
  sumOfSquares,
} from '../../numerics/elementwise.js';
import { invertUnitGram } from '../../numerics/gram-inverse.js';
import { updateRows } from '../../numerics/least-squares.js';
import { formOuterGram, isWorthForming, type OuterGram, outerGramTimes } from '../../numerics/outer-gram.js';
import { gram, multiply, multiplyTransposed, transposed } from '../../numerics/products.js';

/** What the iteration knows of V, pixels by spikes. */
export interface Moments {
  C: OuterGram;
  /** ‖V‖² */
  energy: number;
  spikes: number;
}

export interface HalsSettings {
  sparsity: number;
  num_iter: number;
  alpha: number;
  eps: number;
}

/** H, as the step for W sees it. */
export interface WeightProducts {
  /** V·Hᵀ */
  A: Dense;
  /** H·Hᵀ */
  B: Dense;
}

interface Weights extends WeightProducts {
  /** H = projectorᵀ·V */
  projector: Dense;
}

export interface SemiNmf {
  W: Dense;
  projector: Dense;
  /** ‖V − W·H‖ */
  res: number;
  losses: Outcome<unknown>['losses'];
}

/** Every entry of a module that has vanished. From there it may come back. */
export const DEAD = 1e-16;

export function momentsOf(V: Dense): Moments {
  const energy = sumOfSquares(V);
  if (!Number.isFinite(energy)) throw new FactordError('numerical_failure', 'The squares of X overflow. Rescale it.');
  const C = isWorthForming(V.rows, V.cols) ? { formed: formOuterGram(V) } : { factor: withPrecision(V, 'float64') };
  return { C, energy, spikes: V.cols };
}

/** Without a `series` the fit reports no losses. */
export function fitSemiNmf(
  moments: Moments,
  start: () => Dense,
  settings: HalsSettings,
  context: Context,
  series?: string,
): SemiNmf {
  const { state, losses } = iterate(context, {
    name: series ?? 'res',
    report: series !== undefined,
    maxIterations: settings.num_iter,
    start() {
      const W = markDead(copy(start()));
      return { weights: solveWeights(moments.C, W), W: atLeast(0, W) };
    },
    step(state) {
      const { rows: n, cols: r } = state.W;
      const rho = 1 + (n * (moments.spikes + r)) / (moments.spikes * (r + 1));
      updateModules(state.W, state.weights, rho, settings);
      state.weights = solveWeights(moments.C, state.W);
      return { loss: residual(moments, state.W, state.weights) };
    },
  });
  return { W: state.W, projector: state.weights.projector, res: residual(moments, state.W, state.weights), losses };
}

/** H, modules by spikes, in the precision of V. */
export function weightsOf(V: Dense, { projector }: SemiNmf, { precision }: Context): Dense {
  return transposed(multiplyTransposed(V, withPrecision(projector, precision)));
}

/** Sweeps over the columns of W, in place. `rho` is the cost of the products beside that of a sweep. */
export function updateModules(
  W: Dense,
  { A, B }: WeightProducts,
  rho: number,
  { sparsity, alpha, eps }: Omit<HalsSettings, 'num_iter'>,
): void {
  const before = copy(W);
  let firstChange = 0;
  for (let sweep = 1; sweep <= Math.floor(1 + alpha * rho); sweep++) {
    before.values.set(W.values);
    updateRows(W, A, B, { method: 'sweeps', l1: sparsity });
    const change = Math.sqrt(sumOfSquares(combine(1, W, -1, before, before)));
    if (sweep === 1) firstChange = change;
    else if (change <= eps * firstChange) break;
  }
  markDead(W);
}

function markDead(W: Dense): Dense {
  for (const [k, norm] of columnNorms(W).entries()) {
    if (norm === 0) for (let at = k; at < W.values.length; at += W.cols) W.values[at] = DEAD;
  }
  return W;
}

/** H = W⁺·V with unit rows. Unit columns of W give the same H, and keep dead modules from spoiling the inverse. */
function solveWeights(C: OuterGram, W: Dense): Weights {
  const unit = scaleColumns(copy(W), reciprocals(columnNorms(W)));
  const inverse = invertUnitGram(gram(unit));
  const projector = multiply(unit, inverse);
  const A = multiply(outerGramTimes(C, unit), inverse);
  const products = multiplyTransposed(projector, A);
  const r = W.cols;
  const squares = Float64Array.from({ length: r }, (_, k) => products.values[k * r + k]);
  const scales = squares.map((square) => (square > 0 ? 1 / Math.sqrt(square) : 0));
  const B = mapStored(products, (value, k, l) => (k === l ? 1 : value * scales[k] * scales[l]));
  return { A: scaleColumns(A, scales), B, projector: scaleColumns(projector, scales) };
}

function residual({ energy }: Moments, W: Dense, { A, B }: WeightProducts): number {
  return Math.sqrt(Math.max(0, energy - 2 * inner(W, A) + inner(gram(W), B)));
}

export function liveModules(W: Dense): boolean[] {
  return Array.from(columnSums(W), (total) => total > 2 * DEAD * W.rows);
}
