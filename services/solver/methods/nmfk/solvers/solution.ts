/** What the inner solvers take and return. */
import type { Sparse } from '../../../../core/data/matrix.js';
import { sampleModel } from '../../../numerics/model.js';
import type { Factors } from '../../nmf/problem.js';

/** The recommender predicts mean + rows[i] + columns[j] + (W·Fᵀ)[i, j]. */
export interface Biases {
  mean: number;
  rows: Float64Array;
  columns: Float64Array;
}

export interface Model extends Factors {
  biases?: Biases;
}

export interface Solution extends Model {
  iterations: number;
}

export interface Schedule {
  iterations: number;
  /** Only F is updated. */
  fixedW?: boolean;
  progress(fraction: number): void;
}

export const FLOOR_EVERY = 10;

/** The model's prediction at each stored entry of `pattern`. */
export function predictAt(pattern: Sparse, { W, F, biases }: Model): Sparse {
  const Z = sampleModel(pattern, W, F);
  if (!biases) return Z;
  const { indptr, indices, values } = Z;
  for (let i = 0; i < Z.rows; i++) {
    const offset = biases.mean + biases.rows[i];
    for (let at = indptr[i]; at < indptr[i + 1]; at++) values[at] += offset + biases.columns[indices[at]];
  }
  return Z;
}
