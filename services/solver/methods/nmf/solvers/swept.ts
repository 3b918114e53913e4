/** `mu` for ensembles on dense float32 data: the iterations between two looks at the error are one `sweepRanks`. */
import type { Dense } from '../../../../core/data/matrix.js';
import { wholeOf } from '../../../numerics/banded.js';
import { transposed } from '../../../numerics/products.js';
import { sweepRanks } from '../../../numerics/rank-sweep.js';
import { type Factors, lossOf, misfit, type Problem, type Solver } from '../problem.js';
import { CHECK_EVERY, type Errors, FLUSH, hasLevelled, startErrors } from './multiplicative.js';

/** The problem has β = 1 or 2, and neither gaps nor penalties. */
export function sweptMultiplicative(problem: Problem, maxIterations: number): Solver<Factors & Errors> {
  // A sweep starts with its right factor, and `mu` with W.
  const turned = transposed(wholeOf(problem.data).X as Dense);
  return {
    start: (factors) => ({ ...factors, ...startErrors(problem, factors) }),
    step(state, iteration) {
      const isDue = iteration % CHECK_EVERY === 0;
      if (!isDue && iteration < maxIterations) return {};
      const options = {
        beta: problem.beta as 1 | 2,
        iterations: iteration % CHECK_EVERY || CHECK_EVERY,
        epsilon: FLUSH,
      };
      const [{ W: F, F: W }] = sweepRanks(turned, [{ W: state.F, F: state.W }], options).fits;
      const loss = lossOf(problem, misfit(problem, Object.assign(state, { W, F })));
      return { loss, stop: isDue && hasLevelled(state, loss, problem.tol) ? 'tol' : undefined };
    },
    finish: (state) => state,
  };
}
