/** How many directions a matrix uses. */
import { type Dense, withPrecision } from '../../../core/data/matrix.js';
import { smallSvd, symmetricEigen } from '../../numerics/decompositions.js';
import { columnNorms, scaleColumns } from '../../numerics/elementwise.js';
import { gram, multiply, multiplyTransposed } from '../../numerics/products.js';

export interface Ranks {
  effective_rank: number;
  nuclear_rank: number;
  sv1: number;
  sv2: number;
}

/** Added to the length of a row before dividing by it. */
export const LENGTH_GUARD = 1e-8;

/** From singular values in descending order. */
export function ranksOf(singularValues: Float64Array): Ranks {
  const [sv1, sv2 = 0] = singularValues;
  const kept = singularValues.filter((sigma) => sigma > 1e-12 * Math.min(1, sv1));
  if (kept.length === 0) return { effective_rank: 0, nuclear_rank: 0, sv1, sv2 };
  const total = kept.reduce((a, b) => a + b);
  const entropy = kept.reduce((sum, sigma) => sum - (sigma / total) * Math.log(sigma / total), 0);
  return { effective_rank: Math.exp(entropy), nuclear_rank: total / sv1, sv1, sv2 };
}

/** Those of W·Fᵀ, from a matrix as small as the rank. */
export function singularValuesOfProduct(W: Dense, F: Dense): Float64Array {
  return smallSvd(multiplyTransposed(rightPart(W), rightPart(F))).S;
}

/** V·S of A = U·S·Vᵀ. Lengths, unlike roots of eigenvalues, are accurate for small singular values too. */
function rightPart(factor: Dense): Dense {
  const A = withPrecision(factor, 'float64');
  const { vectors } = symmetricEigen(gram(A));
  return scaleColumns(vectors, columnNorms(multiply(A, vectors)));
}
