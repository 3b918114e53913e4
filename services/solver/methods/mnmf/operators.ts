/** The n x n matrices of M-NMF, known only by their products with a factor. */
import { type Dense, dense, mapStored, type Sparse, zeros } from '../../../core/data/matrix.js';
import { combineAtLeast, scaled } from '../../numerics/elementwise.js';
import { commonNeighbours, degrees, inverseRoots, withSelfLoops } from '../../numerics/graphs.js';
import { multiply, multiplyTransposed } from '../../numerics/products.js';
import { combineRows } from '../../numerics/scaled-rows.js';
import { lineTotals } from '../../numerics/statistics/lines.js';

type Product = (X: Dense, into: Dense) => Dense;

export interface Operators {
  A: Sparse;
  /** S·X for the proximity S = A + η·S₂. */
  proximity: Product;
  /** 2β·K·H for the null model K = k·kᵀ/2e. */
  nullModel: Product;
}

interface Weights {
  eta: number;
  beta: number;
  dimensions: number;
}

const asColumn = (values: Float64Array): Dense => dense(values.length, 1, values);
const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value);

/** S₂ is D·A²·D without its diagonal q, for D = diag(k^-½). A² itself would fill in around hubs. */
export function paperOperators(A: Sparse, { eta, beta, dimensions }: Weights): Operators {
  const k = degrees(A, 2);
  const D = inverseRoots(k);
  const AD = mapStored(A, (weight, _, j) => weight * D[j]);
  const q = lineTotals(A, 'rows', (weight, i) => (weight * D[i]) ** 2);
  const [onPaths, onDiagonal] = [scaled(eta, asColumn(D)), scaled(-eta, asColumn(q))];
  const shares = scaled((2 * beta) / total(k), asColumn(k));
  const scratch = zeros(A.rows, dimensions);
  return {
    A,
    proximity(X, into) {
      multiply(A, multiply(AD, X, scratch), into);
      combineRows(onPaths, into, onDiagonal, X, into);
      // Taking out the diagonal can leave a rounding error below zero.
      return combineAtLeast(0, 1, into, 1, multiply(A, X, scratch), into);
    },
    nullModel: (H, into) => multiply(asColumn(k), multiplyTransposed(shares, H), into),
  };
}

/** Karate Club gives each node a self-loop, and keeps S₂ and K only where there is an edge. */
export function karateClubOperators(graph: Sparse, { eta, beta }: Weights): Operators {
  const A = withSelfLoops(graph);
  const k = degrees(A, 2);
  const paths = commonNeighbours(A).values;
  const S = { ...A, values: A.values.map((weight, at) => weight * (1 + eta * paths[at])) };
  const scale = (2 * beta) / total(k);
  const K = mapStored(A, (_, i, j) => (i === j ? 2 : 1) * scale * k[i] * k[j]);
  return { A, proximity: (X, into) => multiply(S, X, into), nullModel: (H, into) => multiply(K, H, into) };
}
