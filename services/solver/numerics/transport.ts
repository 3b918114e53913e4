/** The convex conjugate of entropic optimal transport (Cuturi and Peyré 2016), for many histograms at once. */
import { type Dense, zeros } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';
import { sum } from './elementwise.js';

/** K = exp(−cost/eps). Where all moves cost the same, only the one value off its diagonal is held. */
export type GibbsKernel = { K: Dense; transposed: Dense } | { offDiagonal: number };

export interface Transport {
  /** One histogram a row. */
  A: Dense;
  /** One positive float64 weight a histogram, as a column. */
  weights: Dense;
  kernel: GibbsKernel;
  eps: number;
}

/**
 * With U = exp(G/eps), Y = U·Kᵀ and B = U ∘ ((A/Y)·K), the conjugate at G is eps·Σ weight·A ∘ log Y.
 * `gradient` receives weight·(B − W·H), and `steps` a rough inverse of the conjugate's curvature in each entry.
 * The residual is the mean over rows of Σ |B − W·H|.
 */
export function transportDual(
  { A, weights, kernel, eps }: Transport,
  G: Dense,
  { W, H }: { W: Dense; H: Dense },
  gradient: Dense,
  steps?: Dense,
): { conjugate: number; residual: number } {
  const residuals = zeros(A.rows, 1);
  const spreading = 'K' in kernel ? [kernel.K, kernel.transposed, 0] : [null, null, kernel.offDiagonal];
  const conjugate = callKernel('transportDual', G, A, weights, ...spreading, eps, W, H, gradient, steps, residuals);
  return { conjugate, residual: sum(residuals) / A.rows };
}
