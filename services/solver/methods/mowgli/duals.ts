/**
 * Each half of the fit is convex, and is solved through its smooth dual in G. Cells are rows throughout: a view is
 * about W·H with W cells by factors and H factors by features, and the rows of both lie on the simplex.
 */
import { type Dense, dense, tabulate, zeros } from '../../../core/data/matrix.js';
import { combine, inner, multiplyEntries } from '../../numerics/elementwise.js';
import { multiply, multiplyTransposed, transposed } from '../../numerics/products.js';
import { softmaxRows } from '../../numerics/softmax.js';
import { transportDual } from '../../numerics/transport.js';
import type { Problem } from './problem.js';

export interface Factors {
  W: Dense;
  /** One for each view. */
  H: Dense[];
}

/** The factors that a dual variable stands for, and their part of the dual loss. */
export type Half = (G: Dense[]) => { factors: Factors; loss: number };

export interface Evaluation {
  loss: number;
  factors: Factors;
  /** The conjugates of all the transports, a part of `loss`. */
  conjugate: number;
  /** The mass that the factors misplace, on average over cells and views. */
  residual: number;
}

/** The dual variables of all views in one row, as the optimizers want them. */
export function zeroDual({ terms, precision }: Problem): Dense {
  const size = terms.reduce((total, { A }) => total + A.values.length, 0);
  return zeros(1, size, precision);
}

/** The part of each view, cells by features, without a copy. */
export function splitDual({ terms }: Problem, { values }: Dense): Dense[] {
  let end = 0;
  return terms.map(({ A }) => {
    end += A.values.length;
    return dense(A.rows, A.cols, values.subarray(end - A.values.length, end));
  });
}

/** W = softmax(−Σ weights ∘ G·Hᵀ / b), for fixed H. */
export function embeddingHalf(problem: Problem, H: Dense[]): Half {
  const b = problem.entropyWeight;
  const prices = factorPrices(problem, H);
  return (G) => {
    const W = prices(G);
    return { loss: b * softmaxRows(W, { scale: -1 / b }), factors: { W, H } };
  };
}

/** H = softmax(−(weights ∘ W)ᵀ·G / a) in each view, for fixed W. */
export function loadingsHalf(problem: Problem, W: Dense): Half {
  const weighted = repeatedWeights(problem, W.cols).map((weights) => multiplyEntries(weights, W));
  return (G) => {
    const H = G.map((dual, v) => multiplyTransposed(weighted[v], dual));
    const losses = problem.terms.map(({ entropyWeight: a }, v) => a * softmaxRows(H[v], { scale: -1 / a }));
    return { loss: losses.reduce((total, loss) => total + loss), factors: { W, H } };
  };
}

/** The dual loss of a half at G. Writes its gradient, and into `steps` a preconditioner. */
export function evaluate(problem: Problem, half: Half, dual: Dense, gradient: Dense, steps?: Dense): Evaluation {
  const [G, gradients] = [splitDual(problem, dual), splitDual(problem, gradient)];
  const stepsOf = steps && splitDual(problem, steps);
  const { factors, loss } = half(G);
  let [conjugate, residual] = [0, 0];
  for (const [v, term] of problem.terms.entries()) {
    const part = transportDual(term, G[v], { W: factors.W, H: factors.H[v] }, gradients[v], stepsOf?.[v]);
    conjugate += part.conjugate;
    residual += part.residual / G.length;
  }
  return { loss: loss + conjugate, factors, conjugate, residual };
}

/** The objective of the whole fit, with the transport costs as G estimates them. */
export function totalLoss(problem: Problem, dual: Dense, { factors: { W, H }, conjugate }: Evaluation): number {
  const transport = inner(W, factorPrices(problem, H)(splitDual(problem, dual))) - conjugate;
  const entropies = problem.terms.reduce((total, { entropyWeight }, v) => total + entropyWeight * entropy(H[v]), 0);
  return transport - entropies - problem.entropyWeight * entropy(W);
}

/** G ↦ Σ weights ∘ G·Hᵀ over the views: what each factor costs each cell. */
function factorPrices(problem: Problem, H: Dense[]): (G: Dense[]) => Dense {
  const [weights, loadings] = [repeatedWeights(problem, H[0].rows), H.map((each) => transposed(each))];
  return (G) =>
    G.map((dual, v) => multiplyEntries(weights[v], multiply(dual, loadings[v]))).reduce((total, prices) =>
      combine(1, total, 1, prices, total),
    );
}

function repeatedWeights({ terms, precision }: Problem, times: number): Dense[] {
  return terms.map(({ weights }) => tabulate(weights.rows, times, (i) => weights.values[i], precision));
}

function entropy({ values }: Dense): number {
  let total = 0;
  for (const share of values) if (share > 0) total -= share * (Math.log(share) - 1);
  return total;
}
