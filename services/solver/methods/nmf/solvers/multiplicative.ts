/** `mu`: multiplicative updates for any β (Févotte and Idier 2011), with scikit-learn's thresholds. */
import { type Dense, precisionOf, zeros } from '../../../../core/data/matrix.js';
import { type MultiplicativeOptions, multiplicativeUpdate } from '../../../numerics/elementwise.js';
import { type Divergence, modelProduct, observedModelProduct } from '../../../numerics/model.js';
import { dataTimes, flip, type Observed } from '../../../numerics/observed.js';
import { type Factors, lossOf, misfit, type Problem, penalties, type Solver } from '../problem.js';
import { alternation } from './alternation.js';

const FLUSH = 2 ** -52;
export const CHECK_EVERY = 10;

/** Makes the half-step W ← W ∘ (N/P)^γ, with N = (X ∘ Y^(β−2))·F and P = Y^(β−1)·F. */
export function multiplicativeStep(
  data: Observed,
  { beta, floor, k }: Divergence & { k: number },
  options: MultiplicativeOptions,
): (W: Dense, F: Dense) => void {
  const exponent = beta < 1 ? 1 / (2 - beta) : beta > 2 ? 1 / (beta - 1) : 1;
  const N = zeros(data.flipped ? data.X.cols : data.X.rows, k, precisionOf(data.X));
  return (W, F) => {
    if (beta === 2) dataTimes(data, F, N);
    else modelProduct(data, W, F, { exponent: beta - 2, floor: beta < 2 ? floor : 0 }, N);
    const P = observedModelProduct(data, W, F, { exponent: beta - 1, floor: beta < 1 ? floor : 0 });
    multiplicativeUpdate(W, N, P, { ...options, exponent });
  };
}

export const stepForW = (problem: Problem): ReturnType<typeof multiplicativeStep> =>
  multiplicativeStep(problem.data, problem, { ...problem.onW, flush: problem.beta < 1 ? FLUSH : 0 });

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
  const advance = problem.beta === 2 && !problem.data.gaps ? fusedIteration(problem) : generalIteration(problem);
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

function generalIteration(problem: Problem): Iteration {
  const { data, beta, onH } = problem;
  const updateW = stepForW(problem);
  const updateF = multiplicativeStep(flip(data), problem, { ...onH, flush: beta <= 1 ? FLUSH : 0 });
  return ({ W, F }) => {
    updateW(W, F);
    updateF(F, W);
    return undefined;
  };
}
