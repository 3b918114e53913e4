import { type Graph, labelledVector, labelsOrPositions, table } from '../../../core/data/value.js';
import { FactordError } from '../../../core/errors.js';
import type { Context, Task } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { lineChart, lossCurve } from '../../figures/index.js';
import { sum } from '../../numerics/elementwise.js';
import type { Axis } from '../shared/align.js';
import { embeddingOutputs } from '../single-cell/embedding.js';
import { byView, outputNames, rowsFor, viewAxis } from '../single-cell/views.js';
import type { Settings } from './checks.js';
import { type Fit, fitJrsickls, type Problem } from './fit.js';
import { poseProblem } from './problem.js';
import type { jrsicklsSpec } from './spec.js';
import { chooseStart, tryStart } from './start.js';
import type { Factors } from './updates.js';

type Inputs = InputsOf<typeof jrsicklsSpec>;

const lossAtRank: Task<Problem, number, number> = {
  name: 'rank',
  async run(shared, d, context) {
    const problem = { ...shared, settings: { ...shared.settings, d } };
    const start = await chooseStart(problem, context.scope('start', 0, 0.1));
    return fitJrsickls(problem, start, context.scope('fit', 0.1, 1), `d_${d}`).loss;
  },
};

export const tasks = [tryStart, lossAtRank];

export async function run(inputs: Inputs, params: ParamsOf<typeof jrsicklsSpec>, context: Context): Promise<Result> {
  const settings = params as Settings;
  const otherRanks = [...new Set(settings.d_values)].filter((d) => d !== settings.d);
  const main = context.scope('main', 0, 0.98 / (1 + otherRanks.length));
  const { problem, cells } = poseProblem(inputs, settings, main.scope('prepare', 0, 0.1));
  const start = givenStart(inputs, cells, context) ?? (await chooseStart(problem, main.scope('start', 0.1, 0.2)));
  const fit = fitJrsickls(problem, start, main.scope('fit', 0.2, 1), 'loss');
  diagnose(fit, settings, context);
  const others = context.scope('elbow', 0.98 / (1 + otherRanks.length), 0.98);
  const otherLosses = otherRanks.length > 0 ? await others.map(lossAtRank, problem, otherRanks) : [];
  const elbow = settings.d_values && elbowOutputs([settings.d, ...otherRanks], [fit.loss, ...otherLosses]);

  const views = inputs.views.map(({ name, labels }, v) => ({ name, features: labels[0], loadings: fit.W[v] }));
  const embedded = { cells: cells.labels, embedding: fit.H, views };
  const { artifacts, figures } = embeddingOutputs(embedded, settings, context.scope('outputs', 0.98, 1));
  const curve = fit.history.map((loss, iteration) => ({ iteration, loss }));
  return {
    artifacts: {
      ...artifacts,
      loss: labelledVector(fit.history),
      ...graphOutputs(inputs, problem),
      ...elbow?.artifacts,
    },
    metrics: {
      loss: fit.loss,
      n_iter: fit.history.length - 1,
      best_round: fit.bestRound,
      converged: fit.reason === 'tol',
      stop_reason: fit.reason,
    },
    figures: { loss: lossCurve({ loss: curve }, { xTitle: 'Round' }), ...figures, ...elbow?.figures },
  };
}

function givenStart({ views, w_init, h_init }: Inputs, cells: Axis, { precision }: Context): Factors | undefined {
  if (!h_init) return undefined;
  const W = byView('w_init', views, w_init).flatMap((given, v) =>
    given ? [rowsFor(viewAxis(views[v], 0), given, 'w_init', precision)] : [],
  );
  return { W, H: rowsFor(cells, h_init, 'h_init', precision) };
}

function diagnose({ W, H, reason }: Fit, { minibatch, rounds }: Settings, context: Context): void {
  if (sum(H) === 0 || W.every((loadings) => sum(loadings) === 0)) {
    throw new FactordError(
      'numerical_failure',
      'The factors shrank to zero. Lower params.lambda_h and params.lambda_w, or scale the counts up.',
    );
  }
  if (minibatch) {
    context.warn(
      'minibatch',
      'An update from one batch zeroes for good each feature that the batch lacks and no graph supports, and ' +
        'overweights the graph. Full rounds cost no more: set params.minibatch to false.',
    );
  }
  if (reason === 'max_iter') {
    context.warn('not_converged', `The fit had not stopped after ${rounds} rounds. Raise params.rounds.`);
  }
}

function graphOutputs({ views }: Inputs, { graphs }: Problem): Record<string, Graph> {
  const names = outputNames(views);
  const entries = graphs.flatMap((graph, v): [string, Graph][] => {
    const nodes = labelsOrPositions(views[v], 0);
    return graph ? [[`graph_${names[v]}`, { kind: 'graph', nodes, adjacency: graph.A, directed: false }]] : [];
  });
  return Object.fromEntries(entries);
}

/** The first rank is the one whose factors are returned. */
function elbowOutputs(ranks: number[], losses: number[]): Omit<Result, 'metrics'> {
  const points = ranks.map((d, i) => ({ x: d, y: losses[i] })).sort((a, b) => a.x - b.x);
  const titles = { title: 'Loss by number of factors', xTitle: 'd', yTitle: 'Loss' };
  return {
    artifacts: { elbow: table({ d: points.map(({ x }) => x), loss: points.map(({ y }) => y) }) },
    figures: { elbow: lineChart({ loss: points }, { ...titles, guides: [{ x: ranks[0] }] }) },
  };
}
