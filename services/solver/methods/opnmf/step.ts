/** The multiplicative step of Yang and Oja, V = W ∘ A·W / (W·WᵀAW + d), followed by W = V / ‖V‖₂. */
import { copy, type Dense, type Matrix, withPrecision } from '../../../core/data/matrix.js';
import { symmetricEigen } from '../../numerics/decompositions.js';
import {
  atLeast,
  combine,
  combineAtLeast,
  multiplicativeUpdate,
  scaled,
  sumOfSquares,
} from '../../numerics/elementwise.js';
import { updateFactorAndProject } from '../../numerics/least-squares.js';
import type { OuterGram } from '../../numerics/outer-gram.js';
import { gram, multiply, multiplyTransposed } from '../../numerics/products.js';

const GUARD = 2 ** -23;
/** From here a zero can grow back. */
export const FLOOR = 1e-16;

export interface Basis {
  W: Dense;
  /** Bᵀ·W, if A is held as B·Bᵀ. */
  C: Dense | null;
}

export function basisFrom(A: OuterGram, W: Dense): Basis {
  return { W, C: 'factor' in A ? multiplyTransposed(A.factor, W) : null };
}

/** Returns the step, which changes a basis like `example` in place and gives the relative change of W. */
export function projectiveStep(A: OuterGram, example: Dense): (basis: Basis) => number {
  const [before, N] = [copy(example), copy(example)];
  return (basis) => {
    const { W } = basis;
    before.values.set(W.values);
    const size = sumOfSquares(before);
    const projection = update(A, basis, N);
    const shrink = 1 / Math.max(spectralNorm(W), FLOOR);
    combineAtLeast(shrink * FLOOR, shrink, W, 0, W, W);
    basis.C = projection && scaled(shrink, projection);
    return Math.sqrt(sumOfSquares(combine(1, W, -1, before, before)) / size);
  };
}

/** Turns W into V, with N as room for A·W, and returns the new C. */
function update(A: OuterGram, { W, C }: Basis, N: Dense): Dense | null {
  const G = C && gram(C);
  if ('factor' in A && C && G?.values.every((value) => value >= 0)) return updateInOnePass(A.factor, W, C, G, N);
  if ('factor' in A) multiply(A.factor, C as Dense, N);
  else multiply(A.formed, W, N);
  const denominators = multiply(W, G ?? multiplyTransposed(W, N));
  // A denominator that is not positive becomes 0 here, and then the guard sends its entry to the floor.
  atLeast(-GUARD, denominators, denominators);
  multiplicativeUpdate(W, N, denominators, { l1: GUARD, guard: Number.POSITIVE_INFINITY });
  return basisFrom(A, W).C;
}

/** Reads a dense B once for both of its products. It needs G ≥ 0, which makes every denominator positive. */
function updateInOnePass(B: Matrix, W: Dense, C: Dense, G: Dense, N: Dense): Dense {
  const projection = copy(C);
  // A momentum of 0 only clips the negatives that compression causes, before they reach the projection.
  // Each row of N has been used by then, so it can serve as the anchor.
  const rule = { method: 'multiplicative', l1: GUARD, extrapolate: { momentum: 0, anchor: N } } as const;
  updateFactorAndProject({ X: B, gaps: null, flipped: false }, { W, F: C, G, B: N }, rule, projection);
  return projection;
}

export function spectralNorm(A: Dense): number {
  const G = withPrecision(gram(A), 'float64');
  return G.values.every(Number.isFinite) ? Math.sqrt(symmetricEigen(G).values[0]) : Number.NaN;
}
