import { type Dense, toDense, withPrecision } from '../../../core/data/matrix.js';
import { type LabelledArray, labelled, numberedLabels } from '../../../core/data/value.js';
import { FactordError } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { heatMap } from '../../figures/index.js';
import { asOneBand } from '../../numerics/banded.js';
import { scaled, sum } from '../../numerics/elementwise.js';
import { transposed } from '../../numerics/products.js';
import { observeInputs } from '../nmf/data.js';
import { descendToW, multiplyToW, solveForW, type Weights } from '../nmf/fixed-components.js';
import { lossOf, misfit, type Problem, poseProblem } from '../nmf/problem.js';
import { keepColumns, matchFeatures } from './features.js';
import { componentsOf, inheritSettings, type TransformSettings } from './models.js';
import { applySelection, isSelection } from './selection.js';
import type { transformSpec } from './spec.js';

export function run(
  inputs: InputsOf<typeof transformSpec>,
  params: ParamsOf<typeof transformSpec>,
  context: Context,
): Result {
  const { X, mask, model } = inputs;
  if (model && isSelection(model)) return applySelection(X, model);
  const H = componentsOf<LabelledArray>(inputs);
  const k = H.shape[0];
  const settings = inheritSettings(params, model);
  const { inData, inModel, unmatched } = matchFeatures(X, H.labels[1], context);
  const matched = { X: keepColumns(X, inData), mask: mask && keepColumns(mask, inData) };
  const shuffle = settings.solver === 'cd' && model?.params.shuffle === true;
  const problem = poseProblem(asOneBand(observeInputs(matched, settings, context.precision)), {
    ...settings,
    n_components: k,
    tol: settings.tol ?? 0,
    alpha_h: 0,
    shuffle,
  });
  const root = Math.sqrt(problem.unit);
  const F = withPrecision(scaled(1 / root, transposed(toDense(keepColumns(H, inModel).data))), context.precision);
  const weights = findWeights(problem, F, { ...settings, shuffle }, context);
  context.progress(1);
  diagnose(weights, settings, context);

  const W = labelled(scaled(root, weights.W), X.labels[0], H.labels[0] ?? numberedLabels('component', k));
  return {
    artifacts: { W, ...(unmatched && { unmatched_features: unmatched }) },
    metrics: {
      reconstruction_err:
        model?.params.reconstruction_err === false ? null : lossOf(problem, misfit(problem, { W: weights.W, F })),
      n_iter: weights.iterations,
      converged: weights.converged,
      matched_features: inData.length,
    },
    figures: { W: heatMap(W, { title: 'W', rowTitle: 'sample', columnTitle: 'component' }) },
  };
}

function findWeights(
  problem: Problem,
  F: Dense,
  settings: TransformSettings & { shuffle: boolean },
  context: Context,
): Weights {
  const { solver, tol, max_iter, shuffle } = settings;
  if (solver === 'cd') return descendToW(problem, F, Number(max_iter), shuffle, context);
  if (solver === 'mu') return multiplyToW(problem, F, Number(max_iter), context);
  if (problem.beta === 2 && (tol !== null || max_iter !== null)) {
    context.warn('exact_solve', `The solver "${solver}" finds W exactly here, so tol and max_iter had no effect.`);
  }
  return solveForW(problem, F, { tolerance: tol ?? undefined, maxSteps: max_iter ?? undefined });
}

function diagnose({ W, converged }: Weights, { tol, alpha_w }: TransformSettings, context: Context): void {
  if (!converged && tol !== 0) context.warn('max_iter_reached', 'W did not meet tol within max_iter. Raise max_iter.');
  if (sum(W) > 0) return;
  const cause =
    alpha_w > 0
      ? 'The penalty outweighs the data: lower alpha_w.'
      : 'X is zero on every feature that the components use.';
  throw new FactordError('numerical_failure', `Every weight is zero. ${cause}`);
}
