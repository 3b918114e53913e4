/** The multiplicative steps for S and U in X ≈ U·S·Vᵀ, fused. What has a row for each row of X is held transposed. */
import type { Dense } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

export interface LeftAndCore {
  Ut: Dense;
  S: Dense;
  /** The transpose of P = U·S. */
  Pt: Dense;
}

/** The penalty tr(Uᵀ(D − A)U), as (A·U)ᵀ and the diagonal of D in one row. */
export interface GraphPull {
  pull: Dense;
  degrees: Dense;
}

/**
 * With B = X·V and G = VᵀV, in place: S ← S ∘ UᵀB ⊘ UᵀPG, then U ← U ∘ (BSᵀ + AU) ⊘ (PGSᵀ + DU), both with the old P.
 * Then P follows, and `cross` receives (new P)ᵀ·(old P). An entry whose denominator is 0 stays.
 */
export function updateLeftAndCore(
  { Ut, S, Pt }: LeftAndCore,
  Bt: Dense,
  V: Dense,
  cross: Dense,
  graph?: GraphPull,
): void {
  callKernel('updateLeftAndCore', Ut, S, Pt, Bt, V, graph?.pull, graph?.degrees, cross);
}
