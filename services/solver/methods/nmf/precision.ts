/** Iterating to a loose tolerance needs no more than float32, which is twice as fast as float64. */
import type { Matrix } from '../../../core/data/matrix.js';
import { asOneBand } from '../../numerics/banded.js';
import { inFloat32 } from '../../numerics/elementwise.js';
import { unstriped } from '../../numerics/stripes.js';
import type { Problem } from './problem.js';

/** Below this many multiply-adds in a product, an iteration is over in a moment in either precision. */
const WORTH_A_COPY = 2 ** 21;
/** A finer tolerance could drown in the rounding of float32. */
const FINEST_TOL = 1e-5;

export function suitsFloat32(X: Matrix, { k, beta, tol }: Pick<Problem, 'k' | 'beta' | 'tol'>): boolean {
  return (beta === 1 || beta === 2) && tol >= FINEST_TOL && X.values.length * k >= WORTH_A_COPY;
}

/** The problem to iterate on, and the one on which to solve for W and measure the error. They may be the same. */
export function splitByPrecision(problem: Problem): { working: Problem; exact: Problem } {
  const { whole, totals, precision } = problem.data;
  const suits = whole && !whole.gaps && precision === 'float64' && suitsFloat32(whole.X, problem);
  if (!suits) return { working: problem, exact: problem };
  const { X } = whole;
  return {
    working: { ...problem, data: asOneBand({ ...whole, X: inFloat32(X) }, totals) },
    exact: { ...problem, data: asOneBand({ ...whole, X: X.sparse ? unstriped(X) : X }, totals) },
  };
}
