/** Entry-by-entry arithmetic and sums. `into` may be an operand. Sums are taken in float64. */
import { type Dense, dense, type Matrix, precisionOf, rowEnd, zeros } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

const like = (A: Dense): Dense => zeros(A.rows, A.cols, precisionOf(A));

/** A view of the stored entries as one row. */
export const storedRow = (A: Matrix): Dense => dense(1, A.values.length, A.values);

/** a·A + b·B */
export function combine(a: number, A: Dense, b: number, B: Dense, into: Dense = like(A)): Dense {
  return combineAtLeast(Number.NEGATIVE_INFINITY, a, A, b, B, into);
}

/** max(a·A + b·B, floor) */
export function combineAtLeast(floor: number, a: number, A: Dense, b: number, B: Dense, into: Dense = like(A)): Dense {
  callKernel('combine', into, a, A, b, B, floor);
  return into;
}

/** a·A */
export function scaled<M extends Matrix>(a: number, A: M): M {
  return { ...A, values: combine(a, storedRow(A), 0, storedRow(A)).values };
}

/** max(A, floor) */
export function atLeast(floor: number, A: Dense, into?: Dense): Dense {
  return combineAtLeast(floor, 1, A, 0, A, into);
}

/** A ← A + amount */
export function shift(A: Dense, amount: number): void {
  callKernel('shift', A, amount);
}

/** A ∘ B */
export function multiplyEntries(A: Dense, B: Dense, into: Dense = like(A)): Dense {
  callKernel('multiplyEntries', into, A, B);
  return into;
}

export function exponentials(A: Dense, into: Dense = like(A)): Dense {
  callKernel('exponentials', into, A);
  return into;
}

export function logarithms(A: Dense, into: Dense = like(A)): Dense {
  callKernel('logarithms', into, A);
  return into;
}

export interface MultiplicativeOptions {
  /** The denominator becomes P + l1 + l2·W. */
  l1?: number;
  l2?: number;
  exponent?: number;
  /** Stands in for a denominator of exactly 0. */
  guard?: number;
  /** Results below this become 0… */
  flush?: number;
  /** …and then at least this. */
  floor?: number;
}

/** W ← W ∘ (N/P)^exponent, in place. P may be one row that serves all. */
export function multiplicativeUpdate(W: Dense, N: Dense, P: Dense, options: MultiplicativeOptions = {}): void {
  const { l1 = 0, l2 = 0, exponent = 1, guard = 2 ** -23, flush = 0, floor = 0 } = options;
  callKernel('multiplicativeUpdate', W, N, P, l1, l2, exponent, guard, flush, floor);
}

/** Momentum for positive factors: W ← W ∘ (W/anchor)^momentum, no ratio beyond `limit` or its inverse; anchor ← old W. */
export function extrapolateRatios(W: Dense, anchor: Dense, momentum: number, limit: number): void {
  callKernel('extrapolateRatios', W, anchor, momentum, limit);
}

/** Σ A ∘ B */
export function inner(A: Dense, B: Dense): number {
  return callKernel('inner', A, B);
}

export function sum(A: Matrix): number {
  return callKernel('sum', storedRow(A));
}

/** ‖A‖² */
export function sumOfSquares(A: Matrix): number {
  return inner(storedRow(A), storedRow(A));
}

function sumColumns(A: Dense, squared: boolean): Float64Array {
  const sums = new Float64Array(A.cols);
  callKernel('columnSums', A, squared, dense(1, A.cols, sums));
  return sums;
}

export function columnSums(A: Dense): Float64Array {
  return sumColumns(A, false);
}

export function columnNorms(A: Dense): Float64Array {
  return sumColumns(A, true).map(Math.sqrt);
}

/** Multiplies column j by `factors[j]`, in place. */
export function scaleColumns(A: Dense, factors: ArrayLike<number>): Dense {
  callKernel('scaleColumns', A, dense(1, A.cols, Float64Array.from(factors)));
  return A;
}

/** Multiplies row i by `factors[i]`, in place. */
export function scaleRows<M extends Matrix>(A: M, factors: ArrayLike<number>): M {
  const { rows, values } = A;
  for (let i = 0, at = 0; i < rows; i++) {
    for (const end = rowEnd(A, i); at < end; at++) values[at] *= factors[i];
  }
  return A;
}

/** A float32 copy of float64 A, faster than the `withPrecision` of core/data. */
export function inFloat32<M extends Matrix>(A: M): M {
  const into = zeros(1, A.values.length, 'float32');
  callKernel('roundEntries', into, storedRow(A));
  return { ...A, values: into.values };
}

/** 1/x, and 1 for 0: the factors that normalise columns and leave empty ones alone. */
export function reciprocals(values: Float64Array): Float64Array {
  return values.map((value) => (value === 0 ? 1 : 1 / value));
}

/** Scales each column to sum 1, in place. */
export function onSimplex(A: Dense): Dense {
  return scaleColumns(A, reciprocals(columnSums(A)));
}

export interface Description {
  /** Of the positive entries: the least, the greatest and their number. */
  least: number;
  greatest: number;
  count: number;
  sum: number;
  squares: number;
}

/** All from one pass over A. */
export function describeEntries(A: Matrix): Description {
  const totals = zeros(1, 5);
  callKernel('describe', storedRow(A), totals);
  const [least, greatest, count, sum, squares] = totals.values;
  return { least, greatest, count, sum, squares };
}

/** The squared norm of a gradient, less the entries that push a variable at 0 further down. */
export function projectedGradientSquares(W: Dense, gradient: Dense): number {
  return callKernel('projectedSquares', W, gradient);
}
