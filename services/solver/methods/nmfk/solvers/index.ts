import type { Sparse } from '../../../../core/data/matrix.js';
import type { Context } from '../../../contract/context.js';
import { fitNmf } from '../../nmf/fit.js';
import type { Factors } from '../../nmf/problem.js';
import { resolveFit } from '../../nmf/settings.js';
import { observed, type Problem } from '../problem.js';
import { isMultiplicative, type Settings, solverOptions } from '../settings.js';
import { solveMultiplicative } from './multiplicative.js';
import { solveRecommender } from './recommender.js';
import type { Model, Schedule, Solution } from './solution.js';
import { solveWeighted } from './weighted.js';

/** Runs the chosen inner solver from each start, which it may change. */
export function solveEach(
  problem: Problem,
  starts: readonly Factors[],
  settings: Settings,
  context: Context,
): Solution[] {
  const { nmf_method, nmf_func, n_iters: iterations } = settings;
  if (isMultiplicative(settings)) {
    const [beta, patience] = [nmf_method === 'nmf_kl_mu' ? 1 : 2, settings.use_consensus_stopping] as const;
    return solveMultiplicative(problem, starts, { beta, patience, iterations, progress: context.progress });
  }
  return starts.map((start, i) => {
    const scope = context.scope(`k_${start.W.cols}`, i / starts.length, (i + 1) / starts.length);
    if (!nmf_func) return solveOnWeights(problem, start, settings, { iterations, progress: scope.progress });
    const given = { solver: nmf_func, init: 'custom', tol: 0, max_iter: iterations } as const;
    const fit = fitNmf(observed(problem), resolveFit(given, start.W.cols, [problem.X.rows, problem.X.cols]), scope, {
      start,
    });
    return { W: fit.W, F: fit.F, iterations: fit.iterations };
  });
}

/** `wnmf` or `nmf_recommender`, whose problems have weights and an X with the same pattern. */
export function solveOnWeights(
  { X, weights }: Problem,
  start: Model,
  settings: Settings,
  schedule: Schedule,
): Solution {
  const options = { ...solverOptions(settings), ...schedule };
  if (settings.nmf_method === 'wnmf') return solveWeighted(X as Sparse, weights as Sparse, start, options);
  return solveRecommender(X as Sparse, start, options);
}
