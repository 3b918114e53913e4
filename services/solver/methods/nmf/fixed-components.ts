/** Finding W for a fixed H: the whole of `transform`, and the last step of `auto`. */
import { type Dense, precisionOf, zeros } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import { iterate } from '../../contract/iterate.js';
import { meanOf, wholeOf } from '../../numerics/banded.js';
import { type NewtonOptions, regressByDivergence } from '../../numerics/divergence-regression.js';
import { exactRule, type HalfStep, updateFactor } from '../../numerics/least-squares.js';
import { dataTimes } from '../../numerics/observed.js';
import { gram } from '../../numerics/products.js';
import { lossOf, misfit, type Problem } from './problem.js';
import { hasDescended, sweepRule } from './solvers/coordinate-descent.js';
import { CHECK_EVERY, hasLevelled, startErrors, stepForW } from './solvers/multiplicative.js';

export interface Weights {
  W: Dense;
  converged: boolean;
  /** Null where each row is solved by itself. */
  iterations: number | null;
}

/** The best W, row by row: exact for the squared error, by Newton's method otherwise. */
export function solveForW(
  problem: Problem,
  F: Dense,
  limits: Pick<NewtonOptions, 'tolerance' | 'maxSteps'> = {},
): Weights {
  const { k, beta, floor, onW } = problem;
  const [W, G] = [zeros(problem.data.rows, k, precisionOf(F)), gram(F)];
  let converged = true;
  for (const { data, rowsOf } of problem.data.bands()) {
    if (beta === 2) {
      updateFactor(data, { W: rowsOf(W), F, G, B: dataTimes(data, F) }, exactRule(k, onW));
    } else {
      const fit = regressByDivergence(data, F, { beta, floor, ...onW, ...limits });
      rowsOf(W).values.set(fit.W.values);
      converged &&= fit.unconverged === 0;
    }
  }
  return { W, converged, iterations: null };
}

/** scikit-learn's transform for `cd`: its half-step for W, from zeros. */
export function descendToW(
  problem: Problem,
  F: Dense,
  maxIterations: number,
  shuffle: boolean,
  context: Context,
): Weights {
  const data = wholeOf(problem.data);
  const step: HalfStep = { W: zeros(data.X.rows, problem.k, precisionOf(F)), F, G: gram(F), B: dataTimes(data, F) };
  const { state, iterations, reason } = iterate(context, {
    name: 'loss',
    maxIterations,
    start: () => ({ W: step.W, firstViolation: 0, shuffler: shuffle ? context.random('shuffle').state : null }),
    step(state, iteration) {
      const violation = updateFactor(data, { ...step, W: state.W }, { ...sweepRule(state, problem.k), ...problem.onW });
      return { stop: hasDescended(state, violation, iteration, problem.tol) ? 'tol' : undefined };
    },
  });
  return { W: state.W, converged: reason === 'tol', iterations };
}

/** scikit-learn's transform for `mu`: its half-step for W, from a constant. */
export function multiplyToW(problem: Problem, F: Dense, maxIterations: number, context: Context): Weights {
  const update = stepForW(problem);
  const { state, iterations, reason } = iterate(context, {
    name: 'loss',
    maxIterations,
    start() {
      const W = zeros(problem.data.rows, problem.k, precisionOf(F));
      W.values.fill(Math.sqrt(meanOf(problem.data) / problem.k));
      return { W, ...startErrors(problem, { W, F }) };
    },
    step(state, iteration) {
      for (const band of problem.data.bands()) update(band, { W: state.W, F });
      if (iteration % CHECK_EVERY > 0) return {};
      const loss = lossOf(problem, misfit(problem, { W: state.W, F }));
      return { loss, stop: hasLevelled(state, loss, problem.tol) ? 'tol' : undefined };
    },
  });
  return { W: state.W, converged: reason === 'tol', iterations };
}
