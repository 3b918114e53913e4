import { type Dense, withPrecision, zeros } from '../../../core/data/matrix.js';
import { type LabelledArray, labelledVector, type Table, table } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { quote } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { lossCurve } from '../../figures/index.js';
import { columnSums, onSimplex } from '../../numerics/elementwise.js';
import { transposed } from '../../numerics/products.js';
import { embeddingOutputs } from '../single-cell/embedding.js';
import { byView, rowsFor } from '../single-cell/views.js';
import { fitMowgli, type State } from './fit.js';
import { gatherModalities, type Modality } from './modalities.js';
import { poseProblem } from './problem.js';
import type { mowgliSpec } from './spec.js';

export function run(
  inputs: InputsOf<typeof mowgliSpec>,
  params: ParamsOf<typeof mowgliSpec>,
  context: Context,
): Result {
  const { cells, modalities } = gatherModalities(inputs, params);
  const starts = byView('h_init', modalities, inputs.h_init).map((given, v) =>
    given
      ? givenLoadings(modalities[v], given)
      : context.random('start', v).uniformMatrix(modalities[v].features.length, params.latent_dim),
  );
  const costs = byView('cost_matrices', modalities, inputs.cost_matrices);
  const problem = poseProblem(modalities, costs, params, context.scope('prepare', 0, 0.02));
  const H = starts.map((loadings) => withPrecision(transposed(onSimplex(loadings)), problem.precision));
  const start = { W: zeros(cells.length, params.latent_dim, problem.precision), H };
  const { state, iterations, reason, losses } = fitMowgli(problem, start, params, context.scope('fit', 0.02, 0.98));
  warnOfEnding(reason, params, context);

  const views = modalities.map(({ name, features }, v) => {
    return { name, features: features.labels, loadings: withPrecision(transposed(state.H[v]), context.precision) };
  });
  const embedded = { cells: cells.labels, embedding: withPrecision(state.W, context.precision), views };
  const { artifacts, figures } = embeddingOutputs(embedded, params, context.scope('outputs', 0.98, 1));
  return {
    artifacts: { ...artifacts, losses: labelledVector(state.totals), inner_losses: innerLosses(state) },
    metrics: {
      loss: state.totals[iterations - 1],
      n_iter: iterations / 2,
      n_evaluations: state.evaluations,
      converged: reason === 'tol',
      stop_reason: reason,
    },
    figures: { loss: lossCurve({ loss: losses }, { xTitle: 'Half of an iteration' }), ...figures },
  };
}

function givenLoadings({ name, features }: Modality, given: LabelledArray): Dense {
  const loadings = rowsFor(features, given, 'h_init');
  const empty = columnSums(loadings).indexOf(0);
  if (empty < 0) return loadings;
  throw invalidInput(`Column ${empty + 1} of inputs.h_init for the view ${quote(name)} needs a positive entry.`);
}

function warnOfEnding(reason: string, { max_iter }: ParamsOf<typeof mowgliSpec>, context: Context): void {
  if (reason === 'max_iter') {
    context.warn('not_converged', `The loss was still changing after ${max_iter} iterations. Raise params.max_iter.`);
  } else if (reason === 'rise') {
    context.warn(
      'loss_rose',
      'The fit stopped because its loss rose, a sign that the halves were left unfinished. ' +
        'Lower params.tol_residual, raise params.max_iter_inner, or change params.lr.',
    );
  }
}

function innerLosses({ records }: State): Table {
  return table({
    iteration: records.map(({ half }) => Math.ceil(half / 2)),
    half: records.map(({ half }) => (half % 2 === 1 ? 'w' : 'h')),
    step: records.map(({ step }) => step),
    loss: records.map(({ loss }) => loss),
  });
}
