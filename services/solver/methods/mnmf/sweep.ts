import { type Dense, zeros } from '../../../core/data/matrix.js';
import { combine, scaled } from '../../numerics/elementwise.js';
import { gram, multiply, multiplyByTranspose, multiplyTransposed } from '../../numerics/products.js';
import { type RowScaling, ratioStep, rootStep } from '../../numerics/scaled-rows.js';
import type { Operators } from './operators.js';

export interface Factors {
  /** The basis and the embedding, nodes by dimensions. */
  M: Dense;
  U: Dense;
  /** The memberships, nodes by clusters. */
  H: Dense;
  /** The centres, clusters by dimensions. */
  C: Dense;
}

export interface SweepSettings extends RowScaling {
  dimensions: number;
  clusters: number;
  alpha: number;
  beta: number;
  lambd: number;
}

/** Makes the sweep, which renews the factors in place and returns each node's strongest membership. */
export function sweeper(operators: Operators, settings: SweepSettings): (factors: Factors) => Uint32Array {
  const { A, proximity, nullModel } = operators;
  const { alpha, beta, lambd, dimensions, clusters } = settings;
  const [above, below] = [0, 1].map(() => zeros(A.rows, dimensions));
  const [N, T, R] = [0, 1, 2].map(() => zeros(A.rows, clusters));
  return ({ M, U, H, C }) => {
    ratioStep(M, proximity(U, above), multiply(M, gram(U), below), settings);

    combine(1, proximity(M, above), alpha, multiply(H, C, below), above);
    ratioStep(U, above, multiply(U, combine(1, gram(M), alpha, gram(C)), below), settings);

    ratioStep(C, multiplyTransposed(H, U), multiply(C, gram(U)), settings);

    combine(2 * beta, multiply(A, H, R), 2 * alpha, multiplyByTranspose(U, C, T), R);
    combine(1, R, 4 * lambd - 2 * alpha, H, R);
    return rootStep(H, nullModel(H, N), multiply(H, scaled(8 * lambd, gram(H)), T), R, settings);
  };
}
