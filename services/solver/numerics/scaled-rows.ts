/** Multiplicative steps after which every row of the factor is rescaled. They work in place. */
import type { Dense } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

export interface RowScaling {
  /** The least that a denominator can be. */
  floor: number;
  /** What each row is divided by. A length counts as at least 1e-6. */
  by: 'length' | 'sum';
}

/** X ← rows(X ∘ N ÷ P) */
export function ratioStep(X: Dense, N: Dense, P: Dense, { floor, by }: RowScaling): void {
  callKernel('ratioStep', X, N, P, floor, by === 'sum');
}

/**
 * X ← rows(X ∘ √((√(N² + 2·P∘R) − N) ÷ P)), where a root of a negative number is 0.
 * Returns the column of each row's first largest entry.
 */
export function rootStep(X: Dense, N: Dense, P: Dense, R: Dense, { floor, by }: RowScaling): Uint32Array {
  const peaks = new Uint32Array(X.rows);
  callKernel('rootStep', X, N, P, R, floor, by === 'sum', peaks);
  return peaks;
}

/** diag(a)·A + diag(b)·B, for single columns a and b. `into` may be an operand. */
export function combineRows(a: Dense, A: Dense, b: Dense, B: Dense, into: Dense): Dense {
  callKernel('combineRows', into, A, a, B, b);
  return into;
}
