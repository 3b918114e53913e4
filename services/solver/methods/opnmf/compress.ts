/** The five ways to A ≈ X·Xᵀ, which is all that the iteration needs of X. */
import { type Dense, type Matrix, precisionOf, toDense, withPrecision } from '../../../core/data/matrix.js';
import { selectColumns } from '../../../core/data/rearrange.js';
import { invalidInput } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { type Svd, symmetricEigen } from '../../numerics/decompositions.js';
import { columnNorms, reciprocals, scaleColumns } from '../../numerics/elementwise.js';
import { leadingTriplets } from '../../numerics/lanczos.js';
import { formOuterGram, isWorthForming, type OuterGram } from '../../numerics/outer-gram.js';
import { gram, multiply, multiplyTransposed } from '../../numerics/products.js';
import { positions } from '../../numerics/statistics/order.js';
import { orthonormalize, truncatedSvd } from '../../numerics/svd.js';
import type { OpnmfParams } from './spec.js';

export function compress(X: Matrix, params: OpnmfParams, context: Context): OuterGram {
  const random = context.random('compression');
  const rank = Number(params.qr_rank ?? params.svd_rank);
  switch (params.update_meth) {
    case 'qr':
      return { factor: projectOnFirstSamples(X, rank, context) };
    case 'svd':
      return { factor: scaledLeft(leadingTriplets(X, rank, { random, pulse: () => context.progress(0) })) };
    case 'truncsvd': {
      const options = { random, oversampling: Number(params.n_oversamples), iterations: Number(params.n_iter) };
      return { factor: scaledLeft(truncatedSvd(X, rank, options)) };
    }
    default:
      if (X.sparse || !isWorthForming(X.rows, X.cols)) return { factor: X };
      return { formed: withPrecision(formOuterGram(X), precisionOf(X)) };
  }
}

function scaledLeft({ U, S }: Svd): Dense {
  return scaleColumns(U, S);
}

/** B with B·Bᵀ = Q·(R·Rᵀ)·Qᵀ, where Q spans the first `rank` columns and R = Qᵀ·X. */
function projectOnFirstSamples(X: Matrix, rank: number, context: Context): Dense {
  const first = withPrecision(toDense(selectColumns(X, positions(rank))), 'float64');
  const Q = withPrecision(basisOf(first), precisionOf(X));
  if (Q.cols < rank) {
    context.warn(
      'dependent_samples',
      `The first ${rank} samples span only ${Q.cols} directions, so qr keeps no more. "svd" keeps the best.`,
    );
  }
  const { values, vectors } = symmetricEigen(gram(withPrecision(multiplyTransposed(X, Q), 'float64')));
  const root = scaleColumns(
    vectors,
    values.map((value) => Math.sqrt(Math.max(value, 0))),
  );
  return multiply(Q, withPrecision(root, precisionOf(X)));
}

/** An orthonormal basis of the columns, without the directions that are only rounding. Rescales the columns. */
function basisOf(A: Dense): Dense {
  const { values, vectors } = symmetricEigen(gram(scaleColumns(A, reciprocals(columnNorms(A)))));
  const independent = positions(A.cols).filter((t) => values[t] > 1e-13 * values[0]);
  if (independent.length === 0) {
    throw invalidInput(
      `The first ${A.cols} columns of inputs.X are zero, so qr would keep nothing. Raise qr_rank or use "svd".`,
    );
  }
  return orthonormalize(multiply(A, selectColumns(vectors, independent)));
}
