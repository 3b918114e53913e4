import type { Figure } from '../../../../core/data/figure.js';
import { type Matrix, withPrecision } from '../../../../core/data/matrix.js';
import { selectRows } from '../../../../core/data/rearrange.js';
import { labelsOrPositions, selectLabels, type Table, tableOfRecords } from '../../../../core/data/value.js';
import { invalidParameter } from '../../../../core/errors.js';
import type { Context, Task } from '../../../contract/context.js';
import type { InputsOf, Result } from '../../../contract/spec.js';
import { panels, scatterPlot } from '../../../figures/index.js';
import { sum } from '../../../numerics/elementwise.js';
import { Random, randomStream } from '../../../numerics/random.js';
import { positions } from '../../../numerics/statistics/order.js';
import { labelFactors, startFactors } from '../factors.js';
import { historyCurves } from '../figures.js';
import { type EpochRecord, RECORD_FIELDS } from '../plateaus.js';
import { type Trained, train } from '../train.js';
import { asList, chooseRun, runsOf, type SweepParams, type SweepRun } from './grid.js';
import type { deepNmfSweepSpec } from './spec.js';

/** A run with its number, its result and its last record. */
type Outcome = SweepRun & Trained & EpochRecord & { run: number };

const training: Task<{ X: Matrix; stream: Uint32Array }, SweepRun & { run: number }, Trained> = {
  name: 'training',
  run({ X, stream }, settings, context) {
    const rows = settings.x_train < X.rows ? selectRows(X, positions(settings.x_train)) : X;
    const start = () => startFactors(rows, settings, new Random(stream.slice()), () => context.progress(0));
    return train(rows, start, settings, context, { series: `run_${settings.run}` });
  },
};

export const tasks = [training];

export async function run(
  inputs: InputsOf<typeof deepNmfSweepSpec>,
  params: SweepParams,
  context: Context,
): Promise<Result> {
  const counts = asList(params.x_train);
  const order = randomStream(params.shuffle_seed, 'rows').sample(inputs.X.shape[0], Math.max(...counts));
  const X = withPrecision(selectRows(inputs.X.data, order), context.precision);
  if (sum(selectRows(X, positions(Math.min(...counts)))) === 0) {
    throw invalidParameter(`The ${Math.min(...counts)} rows drawn from X are all zero. Raise params.x_train.`);
  }
  const runs = runsOf(params).map((settings, i) => ({ ...settings, run: i + 1 }));
  const trained = await context.map(training, { X, stream: context.random('start').state }, runs);
  const outcomes = trained
    .map((result, i): Outcome => ({ ...runs[i], ...result, ...result.history[result.history.length - 1] }))
    .sort((a, b) => a.relative_error - b.relative_error);
  const chosen = outcomes[chooseRun(outcomes, params)];
  if (chosen.sv1 === 0)
    throw invalidParameter(
      'No run did better than a reconstruction of zeros. Lower params.lr, init_scale or the penalties.',
    );
  if (chosen.relative_error >= 1)
    context.warn(
      'undertrained',
      'The chosen run does no better than zeros. Train for more epochs, or lower init_scale.',
    );

  const samples = selectLabels(labelsOrPositions(inputs.X, 0), order.subarray(0, chosen.x_train));
  const records = trained.flatMap(({ history }, i) => history.map((record) => ({ run: i + 1, ...record })));
  return {
    artifacts: {
      summary: summaryOf(outcomes, chosen, params.use_seconds),
      history: tableOfRecords(['run', ...RECORD_FIELDS], records),
      ...labelFactors(chosen.factors, [samples, inputs.X.labels[1]]),
    },
    metrics: {
      num_runs: runs.length,
      best_error: outcomes[0].relative_error,
      chosen_run: chosen.run,
      chosen_ranks: chosen.ranks,
      relative_error: chosen.relative_error,
    },
    figures:
      params.sweep === 'depth'
        ? { history: curvesOf(outcomes) }
        : { history: curvesOf([chosen]), grid: gridOf(outcomes) },
  };
}

function summaryOf(outcomes: Outcome[], chosen: Outcome, isTimed: boolean): Table {
  const rows = outcomes.map((outcome) => {
    const { run, model, x_train, epochs, ranks, weights, lr, init, projection, epoch, seconds } = outcome;
    const { relative_error, effective_rank, nuclear_rank } = outcome;
    const sizes = model === 'deep_n' ? { ranks: ranks.join(' ') } : { r1: ranks[0], r2: ranks[1] };
    const settings = { run, model, x_train, epochs, depth: ranks.length, ...sizes, ...weights, lr, init, projection };
    return {
      ...settings,
      epochs_run: epoch + 1,
      ...(isTimed && { seconds }),
      relative_error,
      effective_rank,
      nuclear_rank,
      chosen: outcome === chosen,
    };
  });
  return tableOfRecords(Object.keys(rows[0]) as (keyof (typeof rows)[0])[], rows);
}

function curvesOf(outcomes: Outcome[]): Figure {
  const inOrder = outcomes.toSorted((a, b) => a.run - b.run);
  return historyCurves(
    Object.fromEntries(inOrder.map(({ run, ranks, history }) => [`run ${run}: depth ${ranks.length}`, history])),
  );
}

/** `outcomes` come by rising error. */
function gridOf(outcomes: Outcome[]): Figure {
  const best = outcomes.filter(
    (outcome) => outcome === outcomes.find(({ ranks }) => ranks.join() === outcome.ranks.join()),
  );
  const [x, y] = [0, 1].map((layer) => best.map(({ ranks }) => ranks[layer]));
  const plot = (field: 'effective_rank' | 'relative_error', title: string): Figure =>
    scatterPlot(
      { x, y, value: best.map((outcome) => outcome[field]) },
      { title, xTitle: 'r1', yTitle: 'r2', width: 280, height: 240 },
    );
  const plots = [plot('effective_rank', 'Final effective rank'), plot('relative_error', 'Final relative error')];
  return panels(plots, { title: 'The best run at each size' });
}
