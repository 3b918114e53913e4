/** Non-negative least squares against two components, in closed form (Kuang and Park 2013). */
import { type Dense, type Sparse, zeros } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

/** A factor of two columns with its Gram matrix, which is float64 whatever the factor is. */
export interface PairFactor {
  factor: Dense;
  gram: Dense;
}

/** Whether the two columns are parallel, or one is zero, as far as their Gram matrix can tell. */
export function isSingular({ gram: { values: G } }: PairFactor): boolean {
  return !(G[1] / Math.sqrt(G[0]) / Math.sqrt(G[3]) < 1 - 1e-13);
}

/**
 * Writes argmin ‖X − W·Fᵀ‖ over W ≥ 0 to `W`, for a `fixed` F that is not singular. The same pass gives `gradient`, the
 * norm of the projected gradient at `previous`, as it would be with the lengths of F's columns moved into W.
 */
export function rankTwoStep(
  X: Sparse,
  fixed: PairFactor,
  W: Dense,
  previous?: Dense,
): PairFactor & { gradient: number } {
  const gram = zeros(2, 2);
  const squares = callKernel('rankTwoStep', X, fixed.factor, fixed.gram, previous, W, gram);
  return { factor: W, gram, gradient: Math.sqrt(squares) };
}
