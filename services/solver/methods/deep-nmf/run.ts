import { copy, type Dense, type Precision, toDense, withPrecision } from '../../../core/data/matrix.js';
import { stackRows } from '../../../core/data/rearrange.js';
import { type LabelledArray, labelledArray, tableOfRecords } from '../../../core/data/value.js';
import { FactordError } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { transposed } from '../../numerics/products.js';
import { checkSameLabels } from '../nmf/data.js';
import { type Factors, labelFactors, startFactors } from './factors.js';
import { trainingFigures } from './figures.js';
import { type EpochRecord, RECORD_FIELDS } from './plateaus.js';
import { type Init, type Model, type Training, WEIGHTS_OF } from './settings.js';
import { type DeepParams, type deepNmfSpec, ranksIn, type StartName } from './spec.js';
import { type Trained, train } from './train.js';

type Inputs = InputsOf<typeof deepNmfSpec>;

export function run(inputs: Inputs, params: DeepParams, context: Context): Result {
  const training = trainingOf(params);
  const X = withPrecision(inputs.X.data, context.precision);
  const start = (): Factors =>
    training.init === 'explicit'
      ? givenFactors(inputs, training.ranks, context.precision)
      : startFactors(X, training, context.random('start'), () => context.progress(0));
  const snapshots = { count: Number(params.snapshots), ofMiddle: params.signatures_of === 'H_mid' };
  const trained = train(X, start, training, context, { series: 'loss', snapshots });
  const { history, plateaus } = trained;
  const last = history[history.length - 1];
  diagnose(last, training, context);

  const factors = labelFactors(trained.factors, inputs.X.labels);
  const { relative_error, error, loss, effective_rank, nuclear_rank, epoch } = last;
  const stop_reason = plateaus.length === training.plateau?.stop_at ? 'plateau' : 'epochs';
  return {
    artifacts: {
      ...(params.end !== 'lists' && factors),
      ...(params.end !== 'matrix' && { history: tableOfRecords(RECORD_FIELDS, history) }),
      plateaus: tableOfRecords(['first_epoch', 'last_epoch', 'mean'], plateaus),
      ...(snapshots.count > 0 && { snapshots: stackSnapshots(trained, factors[params.signatures_of]) }),
    },
    metrics: { relative_error, error, loss, effective_rank, nuclear_rank, epochs_run: epoch + 1, stop_reason },
    figures: trainingFigures(inputs.X, factors, trained, params),
  };
}

function trainingOf(params: DeepParams): Training {
  const model = params.model as Model;
  const weights = Object.fromEntries(WEIGHTS_OF[model].map((name) => [name, params[name]]));
  return {
    ...params,
    model,
    weights,
    ranks: ranksIn(params),
    init: params.init as Init,
    snapshot_every: Number(params.snapshot_every),
  };
}

function givenFactors(inputs: Inputs, ranks: number[], precision: Precision): Factors {
  const [samples, features] = inputs.X.labels;
  for (const name of ['W0', 'W1_0'] as const) checkSameLabels(name, inputs[name]?.labels[0], samples);
  for (const name of ['H0', 'H_mid0'] as const) checkSameLabels(name, inputs[name]?.labels[1], features);
  const read = (name: string): Dense =>
    copy(withPrecision(toDense((inputs[name as StartName] as LabelledArray).data), precision));
  return {
    Ws: inputs.W0 ? [read('W0')] : ranks.map((_, i) => read(`W${i + 1}_0`)),
    F: transposed(read('H0')),
    middle: inputs.H_mid0 ? transposed(read('H_mid0')) : null,
  };
}

function stackSnapshots({ snapshots }: Trained, { shape, labels }: LabelledArray): LabelledArray {
  const epochs = snapshots.map(({ epoch }) => String(epoch));
  return labelledArray([snapshots.length, ...shape], stackRows(snapshots.map(({ H }) => H)).values, [
    epochs,
    ...labels,
  ]);
}

function diagnose({ sv1, relative_error }: EpochRecord, { init, model, projection }: Training, context: Context): void {
  const isStuck = init === 'eye' && projection !== 'clamp';
  const wayOut = model === 'mu' ? 'Use another init.' : 'Use projection "clamp".';
  if (sv1 === 0) {
    const remedy = model === 'mu' || isStuck ? wayOut : 'Lower lr or l1_lambda, or scale X to values from 0 to 1.';
    throw new FactordError('numerical_failure', `The reconstruction has become zero. ${remedy}`);
  }
  if (isStuck) {
    context.warn('zeros_stay_zero', `Zeros cannot move here, so the start "eye" never leaves its diagonal. ${wayOut}`);
  }
  if (relative_error >= 1) {
    const found = relative_error.toPrecision(3);
    context.warn(
      'undertrained',
      `The relative error is ${found}, no better than that of zeros. Train for more epochs, or start smaller with init_scale.`,
    );
  }
}
