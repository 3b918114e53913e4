/** Dense decompositions at the size of the rank, by ml-matrix, in float64. For large matrices see svd.ts. */
import {
  type AbstractMatrix,
  CholeskyDecomposition,
  EigenvalueDecomposition,
  Matrix as MlMatrix,
  SingularValueDecomposition,
} from 'ml-matrix';
import { type Dense, dense, tabulate } from '../../core/data/matrix.js';

export function toMlMatrix({ rows, cols, values }: Dense): MlMatrix {
  return MlMatrix.from1DArray(rows, cols, values as unknown as number[]);
}

export function fromMlMatrix(A: AbstractMatrix): Dense {
  return tabulate(A.rows, A.columns, (i, j) => A.get(i, j));
}

/** Eigenvalues in descending order, with their vectors as columns. */
export function symmetricEigen(G: Dense): { values: Float64Array; vectors: Dense } {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(toMlMatrix(G), { assumeSymmetric: true });
  return {
    values: Float64Array.from(realEigenvalues).reverse(),
    vectors: tabulate(G.rows, G.rows, (i, j) => eigenvectorMatrix.get(i, G.rows - 1 - j)),
  };
}

/** The lower triangular L with L·Lᵀ = G + shift·I. */
export function cholesky(G: Dense, shift = 0): Dense {
  const n = G.rows;
  const symmetric = tabulate(n, n, (i, j) => G.values[Math.max(i, j) * n + Math.min(i, j)] + (i === j ? shift : 0));
  return fromMlMatrix(new CholeskyDecomposition(toMlMatrix(symmetric)).lowerTriangularMatrix);
}

/** The inverse of a lower triangular matrix, by forward substitution. */
export function invertLower({ rows: n, values: L }: Dense): Dense {
  const result = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    result[i * n + i] = 1;
    for (let t = 0; t < i; t++) for (let j = 0; j <= t; j++) result[i * n + j] -= L[i * n + t] * result[t * n + j];
    for (let j = 0; j <= i; j++) result[i * n + j] /= L[i * n + i];
  }
  return dense(n, n, result);
}

export interface Svd {
  /** Left singular vectors as columns. */
  U: Dense;
  /** Singular values in descending order. */
  S: Float64Array;
  /** Right singular vectors as columns. */
  V: Dense;
}

export function smallSvd(A: Dense): Svd {
  const svd = new SingularValueDecomposition(toMlMatrix(A), { autoTranspose: true });
  const S = Float64Array.from(svd.diagonal);
  return { U: fromMlMatrix(svd.leftSingularVectors), S, V: fromMlMatrix(svd.rightSingularVectors) };
}
