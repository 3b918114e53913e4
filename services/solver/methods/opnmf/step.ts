/** The multiplicative step of Yang and Oja, V = W ∘ A·W / (W·WᵀAW + d), followed by W = V / ‖V‖₂. */
import { copy, type Dense, type Matrix, withPrecision } from '../../../core/data/matrix.js';
import { symmetricEigen } from '../../numerics/decompositions.js';
import { atLeast, combine, combineAtLeast, multiplicativeUpdate, sumOfSquares } from '../../numerics/elementwise.js';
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

/** For A held as B·Bᵀ, what the step needs of W is computed here and then carried along. */
export function basisFrom(A: OuterGram, W: Dense): Basis {
  return { W, C: 'factor' in A ? multiplyTransposed(A.factor, W) : null };
}

/** Returns the step, which changes a basis like `example` in place and gives the relative change of W. */
export function projectiveStep(A: OuterGram, example: Dense): (basis: Basis) => number {
  const [V, N, spare] = [copy(example), copy(example), copy(example)];

  /** Reads a dense B once for both of its products. With G ≥ 0 every denominator is positive. */
  function updateInOnePass(B: Matrix, C: Dense, G: Dense): Dense {
    const projection = copy(C);
    // A momentum of 0 only clips the negatives that compression causes, before they reach the projection.
    const rule = { method: 'multiplicative', l1: GUARD, extrapolate: { momentum: 0, anchor: spare } } as const;
    updateFactorAndProject({ X: B, gaps: null, flipped: false }, { W: V, F: C, G, B: N }, rule, projection);
    return projection;
  }

  function update({ W, C }: Basis): Dense | null {
    const G = C && gram(C);
    if ('factor' in A && C && G?.values.every((value) => value >= 0)) return updateInOnePass(A.factor, C, G);
    if ('factor' in A) multiply(A.factor, C as Dense, N);
    else multiply(A.formed, W, N);
    const denominators = multiply(W, G ?? multiplyTransposed(W, N), spare);
    // A denominator that is not positive becomes 0 here, and then the guard sends its entry to the floor.
    atLeast(-GUARD, denominators, denominators);
    multiplicativeUpdate(V, N, denominators, { l1: GUARD, guard: Number.POSITIVE_INFINITY });
    return basisFrom(A, V).C;
  }

  return (basis) => {
    const { W } = basis;
    V.values.set(W.values);
    const projection = update(basis);
    const shrink = 1 / Math.max(spectralNorm(V), FLOOR);
    combineAtLeast(shrink * FLOOR, shrink, V, 0, V, V);
    const change = Math.sqrt(sumOfSquares(combine(1, V, -1, W, spare)) / sumOfSquares(W));
    W.values.set(V.values);
    basis.C = projection && combine(shrink, projection, 0, projection, projection);
    return change;
  };
}

export function spectralNorm(A: Dense): number {
  const G = withPrecision(gram(A), 'float64');
  return G.values.every(Number.isFinite) ? Math.sqrt(symmetricEigen(G).values[0]) : Number.NaN;
}
