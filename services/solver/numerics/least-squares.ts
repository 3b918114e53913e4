/**
 * Non-negative least squares for all rows of a factor at once: min ½‖X − W·Fᵀ‖² + l1·ΣW + ½·l2·‖W‖² over W ≥ 0.
 * The problem enters through G = FᵀF and B = X·F. Both factors have the rank as their columns, so H is held as F = Hᵀ.
 */
import { copy, type Dense, precisionOf, zeros } from '../../core/data/matrix.js';
import { callKernel, type KernelArgument } from '../native/addon.js';
import { dataTimes, flip, type Observed, orientedPattern } from './observed.js';

export interface Penalty {
  l1: number;
  l2: number;
}

const METHODS = ['sweeps', 'multiplicative', 'exact'] as const;

export interface RowRule extends Partial<Penalty> {
  /** Coordinate descent (HALS), one multiplicative step, or the exact minimum by block principal pivoting. */
  method: (typeof METHODS)[number];
  /** The coordinates to step on, in turn; by default each once. Before an exact solve they only warm the start. */
  order?: Uint32Array;
  /** Stands in for a multiplicative denominator of exactly 0. */
  guard?: number;
  /** Afterwards the anchor holds the plain result, and W that plus `momentum` times the move from the old anchor. */
  extrapolate?: { momentum: number; anchor: Dense };
}

/** The order 0, 1, …, k − 1, `times` over. */
export function sweeps(k: number, times: number): Uint32Array {
  return new Uint32Array(k * times).map((_, step) => step % k);
}

function ruleArguments(W: Dense, B: Dense, G: Dense, rule: RowRule): KernelArgument[] {
  const { method, l1 = 0, l2 = 0, order = sweeps(W.cols, 1), guard = 2 ** -23, extrapolate } = rule;
  const ridged = l2 === 0 ? G : copy(G);
  for (let t = 0; l2 !== 0 && t < G.rows; t++) ridged.values[t * G.rows + t] += l2;
  return [W, B, ridged, METHODS.indexOf(method), l1, order, guard, extrapolate?.momentum ?? 0, extrapolate?.anchor];
}

/** Updates W in place. Returns the violation: the summed sizes of the projected gradient at each coordinate step. */
export function updateRows(W: Dense, B: Dense, G: Dense, rule: RowRule): number {
  return callKernel('updateRows', ...ruleArguments(W, B, G, rule));
}

/** A few sweeps find most of each row's support, and cost less than the pivoting rounds that they save. */
export function exactRule(k: number, penalty: Partial<Penalty> = {}): RowRule {
  return { method: 'exact', order: sweeps(k, k > 2 ? 8 : 0), ...penalty };
}

/** The exact solution for each row of B. */
export function nonNegativeLeastSquares(G: Dense, B: Dense, penalty?: Partial<Penalty>): Dense {
  const W = zeros(B.rows, B.cols, precisionOf(B));
  updateRows(W, B, G, exactRule(B.cols, penalty));
  return W;
}

export interface HalfStep {
  W: Dense;
  F: Dense;
  /** FᵀF */
  G: Dense;
  /** X·F */
  B: Dense;
}

/** `updateRows` on data that may have gaps, where each row has a Gram matrix of its own. */
export function updateFactor(data: Observed, { W, F, G, B }: HalfStep, rule: RowRule): number {
  if (!data.gaps) return updateRows(W, B, G, rule);
  const [base, sign] = data.gaps.lists === 'missing' ? [G, -1] : [zeros(G.rows, G.cols, precisionOf(G)), 1];
  const pattern = orientedPattern(data, data.gaps);
  return callKernel('updateRowsWithOwnGram', ...ruleArguments(W, B, base, rule), pattern, F, sign);
}

/**
 * Fills B, updates W and writes Xᵀ·W, which the other factor's step needs, to `projection`. Dense data is read once
 * for all three, while each block of it is in the cache. Returns the violation.
 */
export function updateFactorAndProject(data: Observed, step: HalfStep, rule: RowRule, projection: Dense): number {
  const { W, F, G, B } = step;
  if (!data.X.sparse && !data.gaps && !data.flipped) {
    return callKernel('updateRowsInPass', ...ruleArguments(W, B, G, rule), data.X, F, projection);
  }
  dataTimes(data, F, B);
  const violation = updateFactor(data, step, rule);
  dataTimes(flip(data), W, projection);
  return violation;
}
