/** The multiplicative steps in X ≈ U·S·Vᵀ, fused. What has a row for each row of X is held transposed. */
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

/** The V of several fits side by side, and a product of the same shape. */
export interface SideBySide {
  factors: Dense;
  products: Dense;
}

export interface RightTerms {
  cross: Dense;
  target: Dense;
  targetWeight: number;
  kernelWeight: number;
  /** The fit's first column in the shared matrices. */
  first: number;
  /** Their products are XᵀP and Q·V. Row j of V is row `order[j]` of the first, and `kernelOrder[j]` of the second. */
  data: SideBySide;
  kernel: SideBySide;
}

/**
 * V ← V ∘ (XᵀP + a·target) ⊘ (V·cross + a·V + b·Q·V), where a and b are the two weights, in place and in both shared
 * `factors`.
 */
export function updateRight(
  { V, order, kernelOrder }: { V: Dense; order: Uint32Array; kernelOrder: Uint32Array },
  { cross, target, targetWeight, kernelWeight, first, data, kernel }: RightTerms,
): void {
  const shared = [data.factors, data.products, order, kernel.factors, kernel.products, kernelOrder];
  callKernel('updateRight', V, cross, target, targetWeight, kernelWeight, first, ...shared);
}
