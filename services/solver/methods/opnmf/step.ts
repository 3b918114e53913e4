/** The multiplicative step of Yang and Oja, V = W ∘ A·W / (W·WᵀAW + d), followed by W = V / ‖V‖₂. */
import { copy, type Dense } from '../../../core/data/matrix.js';
import { atLeast, combine, combineAtLeast, multiplicativeUpdate, sumOfSquares } from '../../numerics/elementwise.js';
import type { OuterGram } from '../../numerics/outer-gram.js';
import { gram, multiply, multiplyTransposed } from '../../numerics/products.js';
import { largestEigenvalue } from '../../numerics/projective.js';

export const GUARD = 2 ** -23;
/** From here a zero can grow back. */
export const FLOOR = 1e-16;

export interface Stepper<State> {
  /** May keep and change W. */
  start(W: Dense): State;
  /** Returns the relative change of W. */
  step(state: State): number;
  basis(state: State): Dense;
}

/** N = A·W and G = WᵀAW. */
export function productsWith(A: OuterGram, W: Dense, into?: Dense): { N: Dense; G: Dense } {
  if ('formed' in A) {
    const N = multiply(A.formed, W, into);
    return { N, G: multiplyTransposed(W, N) };
  }
  const C = multiplyTransposed(A.factor, W);
  return { N: multiply(A.factor, C, into), G: gram(C) };
}

export function plainSteps(A: OuterGram, example: Dense): Stepper<Dense> {
  const [before, N, denominators] = [copy(example), copy(example), copy(example)];
  function step(W: Dense): number {
    before.values.set(W.values);
    const size = sumOfSquares(before);
    multiply(W, productsWith(A, W, N).G, denominators);
    // A denominator that is not positive becomes 0 here, and then the guard sends its entry to the floor.
    atLeast(-GUARD, denominators, denominators);
    multiplicativeUpdate(W, N, denominators, { l1: GUARD, guard: Number.POSITIVE_INFINITY });
    const shrink = 1 / Math.max(spectralNorm(W), FLOOR);
    combineAtLeast(shrink * FLOOR, shrink, W, 0, W, W);
    return Math.sqrt(sumOfSquares(combine(1, W, -1, before, before)) / size);
  }
  return { start: (W) => W, step, basis: (W) => W };
}

export function spectralNorm(A: Dense): number {
  return Math.sqrt(largestEigenvalue(gram(A)));
}
