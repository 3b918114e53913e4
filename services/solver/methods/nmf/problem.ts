/** The problem that every solver is given: min D_β(X | W·Fᵀ) plus penalties, where F is Hᵀ. */
import { type Dense, type Precision, withPrecision } from '../../../core/data/matrix.js';
import type { Step } from '../../contract/iterate.js';
import { type Banded, mapBands } from '../../numerics/banded.js';
import { scaled, sum, sumOfSquares } from '../../numerics/elementwise.js';
import type { Penalty } from '../../numerics/least-squares.js';
import { type Divergence, divergence } from '../../numerics/model.js';
import { alphaH, betaOf, type FitSettings } from './settings.js';

export interface Factors {
  W: Dense;
  /** Hᵀ, so that both factors have the rank as their columns and one half-step serves both. */
  F: Dense;
}

export interface Problem extends Divergence {
  data: Banded;
  k: number;
  onW: Penalty;
  onH: Penalty;
  tol: number;
  /** The user's X is `unit` times this one, and each of their factors √unit times ours. */
  unit: number;
}

export interface Solver<State extends Factors = Factors> {
  /** May keep and change the given factors. */
  start(factors: Factors): State;
  /** The loss it reports is `lossOf` the objective. */
  step(state: State, iteration: number): Step;
  finish(state: State): Factors;
}

/** scikit-learn's absolute threshold, in either precision. */
export const EPSILON = 2 ** -23;

export type ProblemSettings = Omit<FitSettings, 'init' | 'max_iter'>;

export function poseProblem(data: Banded, settings: ProblemSettings): Problem {
  const beta = betaOf(settings.beta_loss);
  const { unit, floor } = settings.solver === 'auto' ? naturalScale(data) : { unit: 1, floor: EPSILON };
  const penalty = (weight: number): Penalty => ({
    l1: weight * settings.l1_ratio * unit ** (0.5 - beta),
    l2: weight * (1 - settings.l1_ratio) * unit ** (1 - beta),
  });
  return {
    data: unit === 1 ? data : mapBands(data, (X) => scaled(1 / unit, X)),
    k: settings.n_components,
    beta,
    floor,
    onW: penalty(data.cols * settings.alpha_w),
    onH: penalty(data.rows * alphaH(settings)),
    tol: settings.tol,
    unit,
  };
}

/**
 * A floor that follows the data's scale. The data itself is copied and rescaled, by a power of four so that nothing
 * is rounded, only if its powers could leave the range of float32.
 */
function naturalScale({ totals: { least, greatest, count, sum } }: Banded): { unit: number; floor: number } {
  if (count === 0) return { unit: 1, floor: EPSILON };
  const unit = Math.abs(Math.log2(greatest)) <= 20 ? 1 : 4 ** Math.round(Math.log2(greatest) / 2);
  const typical = sum / count;
  return { unit, floor: Math.max(1e-12 * typical, Math.min(least / 2, EPSILON * typical)) / unit };
}

export function inPrecision({ W, F }: Factors, precision: Precision): Factors {
  return { W: withPrecision(W, precision), F: withPrecision(F, precision) };
}

export function penaltyOn(factor: Dense, { l1, l2 }: Penalty): number {
  return (l1 && l1 * sum(factor)) + (l2 && (l2 / 2) * sumOfSquares(factor));
}

export function penalties({ onW, onH }: Problem, { W, F }: Factors): number {
  return penaltyOn(W, onW) + penaltyOn(F, onH);
}

export function misfit(problem: Problem, { W, F }: Factors): number {
  let total = 0;
  for (const { data, rowsOf } of problem.data.bands()) total += divergence(data, rowsOf(W), F, problem);
  return total;
}

/** √(2·value) in the user's units: of the misfit, the reconstruction error; of the whole objective, the loss. */
export function lossOf({ unit, beta }: Problem, value: number): number {
  return Math.sqrt(2 * Math.max(value, 0)) * unit ** (beta / 2);
}
