import type { Dense } from '../../core/data/matrix.js';
import type { Svd } from './decompositions.js';
import { atLeast, columnNorms, combine, combineAtLeast, scaleColumns } from './elementwise.js';

/**
 * Non-negative factors from singular triplets (Boutsidis and Gallopoulos 2008): each triplet gives way to its positive
 * or its negative part, whichever is larger (the negative on a tie). X ≈ W·Fᵀ.
 */
export function nndsvd({ U, S, V }: Svd): { W: Dense; F: Dense } {
  const [left, right] = [signParts(U), signParts(V)];
  const positive = S.map((_, t) => left.positiveNorms[t] * right.positiveNorms[t]);
  const negative = S.map((_, t) => left.negativeNorms[t] * right.negativeNorms[t]);
  const lengths = S.map((sigma, t) => Math.sqrt(sigma * Math.max(positive[t], negative[t])));
  const assemble = (parts: ReturnType<typeof signParts>): Dense => {
    const weights = (norms: Float64Array, wanted: boolean): Float64Array =>
      norms.map((norm, t) => (positive[t] > negative[t] === wanted && norm > 0 ? lengths[t] / norm : 0));
    scaleColumns(parts.positive, weights(parts.positiveNorms, true));
    scaleColumns(parts.negative, weights(parts.negativeNorms, false));
    return combine(1, parts.positive, 1, parts.negative, parts.positive);
  };
  return { W: assemble(left), F: assemble(right) };
}

function signParts(A: Dense): {
  positive: Dense;
  negative: Dense;
  positiveNorms: Float64Array;
  negativeNorms: Float64Array;
} {
  const positive = atLeast(0, A);
  const negative = combineAtLeast(0, -1, A, 0, A);
  return { positive, negative, positiveNorms: columnNorms(positive), negativeNorms: columnNorms(negative) };
}
