/** The arithmetic of projective NMF on A = B·Bᵀ. */
import { type Dense, precisionOf, withPrecision, zeros } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

/** Of a positive semidefinite matrix, far sooner than all its eigenvalues. NaN if an entry has overflowed. */
export function largestEigenvalue(G: Dense): number {
  return callKernel('largestEigenvalue', withPrecision(G, 'float64'));
}

export interface RunningProducts {
  U: Dense;
  /** B·Bᵀ·U, but for the term B·`pending`. */
  N: Dense;
  /** The last change of Bᵀ·U, in float32. */
  pending: Dense;
}

/**
 * One pass over the float32 B: N += B·pending; U ← max(gain·U ∘ N / (U·G + guard), floor), where a denominator that is
 * not positive gives the floor; pending ← Bᵀ·ΔU. Returns the new UᵀU and ‖ΔU‖².
 */
export function advanceProducts(
  B: Dense,
  { U, N, pending }: RunningProducts,
  { G, gain, guard, floor }: { G: Dense; gain: number; guard: number; floor: number },
): { UtU: Dense; moved: number } {
  const UtU = zeros(U.cols, U.cols, precisionOf(U));
  return { UtU, moved: callKernel('projectiveStep', U, N, G, gain, guard, floor, B, pending, UtU) };
}
