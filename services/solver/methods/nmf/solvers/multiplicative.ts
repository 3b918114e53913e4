/** `mu`: multiplicative updates for any β (Févotte and Idier 2011), with scikit-learn's thresholds. */
import { type Dense, zeros } from '../../../../core/data/matrix.js';
import { addOverBands, type Band } from '../../../numerics/banded.js';
import { combine, type MultiplicativeOptions, multiplicativeUpdate } from '../../../numerics/elementwise.js';
import { type Divergence, modelProduct, observedModelProduct } from '../../../numerics/model.js';
import { dataTimes, flip, type Observed } from '../../../numerics/observed.js';
import { type Factors, lossOf, misfit, type Problem, penalties, type Solver } from '../problem.js';
import { alternation } from './alternation.js';

export const FLUSH = 2 ** -52;
export const CHECK_EVERY = 10;

/** Of the half-step W ← W ∘ (N/P)^γ: writes N = (X ∘ Y^(β−2))·F, and returns P = Y^(β−1)·F. */
function findTerms(data: Observed, { beta, floor }: Divergence, W: Dense, F: Dense, N: Dense): Dense {
  if (beta === 2) dataTimes(data, F, N);
  else modelProduct(data, W, F, { exponent: beta - 2, floor: beta < 2 ? floor : 0 }, N);
  return observedModelProduct(data, W, F, { exponent: beta - 1, floor: beta < 1 ? floor : 0 });
}

const exponentFor = (beta: number): number => (beta < 1 ? 1 / (2 - beta) : beta > 2 ? 1 / (beta - 1) : 1);

/** Makes the half-step for a band's rows of W. */
export function stepForW(
  problem: Problem,
  options: MultiplicativeOptions = { flush: problem.beta < 1 ? FLUSH : 0 },
): (band: Band, factors: Factors) => void {
  const N = zeros(problem.data.rows, problem.k, problem.data.precision);
  const rule = { ...options, ...problem.onW, exponent: exponentFor(problem.beta) };
  return ({ data, rowsOf }, { W, F }) =>
    multiplicativeUpdate(rowsOf(W), rowsOf(N), findTerms(data, problem, rowsOf(W), F, rowsOf(N)), rule);
}

/** Makes the iteration "W, then H". It passes over the data once: each band adds its terms for H as its W is renewed. */
export function multiplicativeIteration(
  problem: Problem,
  forW: MultiplicativeOptions | undefined,
  forH: MultiplicativeOptions,
): (factors: Factors) => undefined {
  const { data, k, beta, onH } = problem;
  const updateW = stepForW(problem, forW);
  const N = zeros(data.cols, k, data.precision);
  return (factors) => {
    let P: Dense | undefined;
    addOverBands(data, N, (band, share) => {
      updateW(band, factors);
      const term = findTerms(flip(band.data), problem, factors.F, band.rowsOf(factors.W), share);
      P = P ? combine(1, P, 1, term, P) : term;
    });
    multiplicativeUpdate(factors.F, N, P as Dense, { ...forH, ...onH, exponent: exponentFor(beta) });
  };
}

export interface Errors {
  firstError: number;
  previousError: number;
}

export function startErrors(problem: Problem, factors: Factors): Errors {
  const error = problem.tol > 0 ? lossOf(problem, misfit(problem, factors)) : 0;
  return { firstError: error, previousError: error };
}

export function hasLevelled(state: Errors, error: number, tol: number): boolean {
  const gain = state.previousError - error;
  state.previousError = error;
  return tol > 0 && (gain < tol * state.firstError || state.firstError === 0);
}

export function multiplicative(problem: Problem): Solver<Factors & Errors> {
  const advance =
    problem.beta === 2 && !problem.data.whole?.gaps
      ? fusedIteration(problem)
      : multiplicativeIteration(problem, undefined, { flush: problem.beta <= 1 ? FLUSH : 0 });
  return {
    start: (factors) => ({ ...factors, ...startErrors(problem, factors) }),
    step(state, iteration) {
      const isDue = iteration % CHECK_EVERY === 0;
      const value = advance(state) ?? (isDue || iteration === 1 ? misfit(problem, state) : undefined);
      if (value === undefined) return {};
      const isDone = isDue && hasLevelled(state, lossOf(problem, value), problem.tol);
      return { loss: lossOf(problem, value + penalties(problem, state)), stop: isDone ? 'tol' : undefined };
    },
    finish: (state) => state,
  };
}

/** An iteration that returns the misfit if it comes free. */
type Iteration = (factors: Factors) => number | undefined;

function fusedIteration(problem: Problem): Iteration {
  const alternate = alternation(problem);
  return (factors) => alternate(factors, { method: 'multiplicative' }, { method: 'multiplicative' }).misfit;
}
