/** The losses and their gradients. Each needs two products with X and nothing else of its size. */
import {
  copy,
  type Dense,
  type Matrix,
  mapStored,
  precisionOf,
  withPrecision,
  zeros,
} from '../../../core/data/matrix.js';
import {
  columnNorms,
  columnSums,
  combine,
  inner,
  multiplyEntries,
  scaleColumns,
  scaled,
  shift,
  sum,
  sumOfSquares,
} from '../../numerics/elementwise.js';
import { sweeps, updateFactorAndProject } from '../../numerics/least-squares.js';
import { gram, multiply, multiplyByTranspose, multiplyTransposed } from '../../numerics/products.js';
import { type Factors, tailProducts } from './factors.js';
import { LENGTH_GUARD } from './measures.js';
import type { Weights } from './settings.js';

/** ‖X − W·Fᵀ‖², given `energy` = ‖X‖². */
export function squaredError(X: Matrix, energy: number, W: Dense, F: Dense): number {
  const [left, right] = [W, F].map((factor) => gram(withPrecision(factor, 'float64')));
  return Math.max(0, energy - 2 * inner(W, multiply(X, F)) + inner(left, right));
}

/** The gradients of weight·‖X − W·Fᵀ‖². */
function errorGradients(X: Matrix, W: Dense, F: Dense, weight: number): { W: Dense; F: Dense } {
  const [G, XF, XtW] = [gram(F), zeros(W.rows, W.cols, precisionOf(W)), zeros(F.rows, F.cols, precisionOf(F))];
  // An update of no coordinate leaves W alone, and gives both products in one pass over X.
  updateFactorAndProject(
    { X, gaps: null, flipped: false },
    { W, F, G, B: XF },
    { method: 'sweeps', order: sweeps(W.cols, 0) },
    XtW,
  );
  const difference = (model: Dense, data: Dense): Dense => combine(2 * weight, model, -2 * weight, data, model);
  return { W: difference(multiply(W, G), XF), F: difference(multiply(F, gram(W)), XtW) };
}

/** The training loss, given the squared error of the whole product. */
export function lossOf(
  X: Matrix,
  energy: number,
  { Ws, F, middle }: Factors,
  error: number,
  weights: Partial<Weights>,
): number {
  const { l1_lambda = 0, l1_cos = 0, lambda_l1 = 1, lambda_l2 = 1 } = weights;
  if (!middle) return error + l1_lambda * sum(Ws[0]) + (l1_cos && l1_cos * sumOfSquares(cosinesOf(F).excess));
  return lambda_l1 * squaredError(X, energy, Ws[0], middle) + lambda_l2 * sumOfSquares(layerResidual(Ws[1], F, middle));
}

/** Of every term but the overlap. */
export function gradientsOf(X: Matrix, factors: Factors, weights: Partial<Weights>): Factors {
  const { Ws, F, middle } = factors;
  const { l1_lambda = 0, lambda_l1 = 1, lambda_l2 = 1 } = weights;
  if (!middle) return globalGradients(X, factors, l1_lambda);
  const first = errorGradients(X, Ws[0], middle, lambda_l1);
  const pull = scaled(2 * lambda_l2, layerResidual(Ws[1], F, middle));
  return {
    Ws: [first.W, multiplyTransposed(pull, F)],
    F: multiply(pull, Ws[1]),
    middle: combine(1, first.F, -1, pull, first.F),
  };
}

/** (W₂·H − H_mid)ᵀ */
function layerResidual(W2: Dense, F: Dense, middle: Dense): Dense {
  return combine(1, multiplyByTranspose(F, W2), -1, middle);
}

/** The gradient in the product of the W's is passed back through the layers. */
function globalGradients(X: Matrix, { Ws, F }: Factors, l1: number): Factors {
  const tails = tailProducts(Ws);
  const outer = errorGradients(X, tails[0], F, 1);
  const gradients: Dense[] = [];
  let inTail = outer.W;
  for (let i = 0; i < Ws.length - 1; i++) {
    gradients.push(multiplyByTranspose(inTail, tails[i + 1]));
    inTail = multiplyTransposed(Ws[i], inTail);
  }
  gradients.push(inTail);
  if (l1 > 0) shift(gradients[0], l1);
  return { Ws: gradients, F: outer.F, middle: null };
}

/** The columns of F at unit length, and their Gram matrix less the identity. */
function cosinesOf(F: Dense): { lengths: Float64Array; unit: Dense; excess: Dense } {
  const lengths = columnNorms(F);
  const unit = scaleColumns(
    copy(F),
    lengths.map((length) => 1 / (length + LENGTH_GUARD)),
  );
  return { lengths, unit, excess: mapStored(gram(unit), (cosine, k, l) => cosine - Number(k === l)) };
}

/** The gradient in F of the overlap ‖ĤĤᵀ − I‖². */
export function overlapGradient(F: Dense): Dense {
  const { lengths, unit, excess } = cosinesOf(F);
  const E = multiply(unit, excess);
  const along = columnSums(multiplyEntries(E, F)).map(
    (dot, k) => lengths[k] && dot / (lengths[k] * (lengths[k] + LENGTH_GUARD) ** 2),
  );
  scaleColumns(
    E,
    lengths.map((length) => 1 / (length + LENGTH_GUARD)),
  );
  return combine(4, E, -4, scaleColumns(copy(F), along), E);
}
