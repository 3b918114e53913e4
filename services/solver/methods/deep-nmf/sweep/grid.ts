/** The runs of a sweep, and the choice among them. */
import { type Params, param } from '../../../contract/params.js';
import {
  defaultSpacing,
  type Model,
  TRAINING_PARAMS,
  type Training,
  WEIGHT_MEANINGS,
  WEIGHTS_OF,
  type Weights,
} from '../settings.js';

const whole = param.integer({ minimum: 1 });
const list = { minItems: 1, maxItems: 64 };
const sizes = (description: string) => param.optional(param.either([whole, param.list(whole, list)]), { description });

const weights = (sweep: string, name: keyof Weights) =>
  param.optional(param.either([param.number({ minimum: 0 }), param.list(param.number({ minimum: 0 }), list)]), {
    description: `For the ${sweep} sweep: ${WEIGHT_MEANINGS[name]}.`,
  });

export const SWEEP_PARAMS = {
  sweep: param.choice(['global', 'layer', 'depth'], {
    default: 'global',
    description:
      "A grid of deep_2w, a grid of deep_article, or deep_n at each depth. Each list takes a single value too, and null is the original's.",
  }),
  r1: sizes('For the grids: the columns of W1.'),
  r2: sizes('For the grids: the columns of W2. Those above r1 are skipped.'),
  ranks: param.optional(param.list(whole, list), {
    description: 'For the depth sweep: each suffix of these ranks is run.',
  }),
  l1_lambda: weights('global', 'l1_lambda'),
  l1_cos: weights('global', 'l1_cos'),
  lambda_l1: weights('layer', 'lambda_l1'),
  lambda_l2: weights('layer', 'lambda_l2'),
  x_train: sizes('How many of the shuffled rows are used. null: 2000, or all if there are fewer.'),
  epochs: sizes('Steps over those rows.'),
  snapshot_every: param.optional(whole, {
    description: "Epochs between two records. null: the original's at its epochs, else enough for about 300 records.",
  }),
  init: param.choice(['random', 'eye', 'ssvd'], {
    default: 'random',
    description: 'The start, as in deep-nmf. Every run draws from the same seed.',
  }),
  ...TRAINING_PARAMS,
  shuffle_seed: param.integer({
    minimum: 0,
    default: 112,
    description: "Orders the rows, so that the run's seed changes only the starts.",
  }),
  rel_tol: param.number({
    minimum: 0,
    default: 0.01,
    description: 'The chosen run is the cheapest whose error is within this share of the best.',
  }),
  use_seconds: param.boolean({
    default: false,
    description:
      'Whether cheapest means quickest rather than smallest. Times vary, so the result then does not repeat.',
  }),
};

export type SweepParams = Params<typeof SWEEP_PARAMS>;

export const SWEEPS: Record<
  SweepParams['sweep'],
  { model: Model; grid: Partial<SweepParams>; epochs: number; spacing: number }
> = {
  global: {
    model: 'deep_2w',
    grid: { r1: [20, 40], r2: [10, 20, 30], l1_lambda: [0, 0.03, 0.1], l1_cos: [0, 1e-4, 1e-2] },
    epochs: 40_000,
    spacing: 200,
  },
  layer: {
    model: 'deep_article',
    grid: { r1: [10, 20, 40], r2: [5, 10, 20], lambda_l1: [1], lambda_l2: [0.1, 1, 10] },
    epochs: 50_000,
    spacing: 200,
  },
  depth: { model: 'deep_n', grid: { ranks: [60, 40, 30, 20, 10] }, epochs: 100_000, spacing: 500 },
};

export interface SweepRun extends Training {
  x_train: number;
}

export const asList = (values: number | number[] | null): number[] => [values ?? []].flat();

export function layerSizes({ ranks, r1, r2 }: SweepParams): number[][] {
  if (ranks) return ranks.map((_, first) => ranks.slice(first));
  return asList(r1).flatMap((wide) => asList(r2).flatMap((narrow) => (narrow > wide ? [] : [[wide, narrow]])));
}

/** Every combination, from resolved parameters. */
export function runsOf(params: SweepParams): SweepRun[] {
  const { model, epochs: usualEpochs, spacing } = SWEEPS[params.sweep];
  const { init, lr, projection, init_scale, plateau } = params;
  let weightings: Partial<Weights>[] = [{}];
  for (const name of WEIGHTS_OF[model]) {
    weightings = weightings.flatMap((others) => asList(params[name]).map((value) => ({ ...others, [name]: value })));
  }
  return asList(params.x_train).flatMap((x_train) =>
    asList(params.epochs).flatMap((epochs) => {
      const snapshot_every = params.snapshot_every ?? (epochs === usualEpochs ? spacing : defaultSpacing(epochs));
      const shared = { model, x_train, epochs, snapshot_every, init, lr, projection, init_scale, plateau };
      return layerSizes(params).flatMap((ranks) => weightings.map((each) => ({ ...shared, ranks, weights: each })));
    }),
  );
}

export interface Finished {
  ranks: number[];
  epochs: number;
  x_train: number;
  seconds: number;
  relative_error: number;
}

/** The position of the cheapest run that is nearly as good as the best. */
export function chooseRun(
  runs: readonly Finished[],
  { rel_tol, use_seconds }: Pick<SweepParams, 'rel_tol' | 'use_seconds'>,
): number {
  const best = Math.min(...runs.map(({ relative_error }) => relative_error));
  const cost = ({ ranks, epochs, x_train, seconds, relative_error }: Finished): number[] => {
    const size = ranks.reduce((a, b) => a * b);
    return [use_seconds ? seconds : 0, size, ranks[ranks.length - 1], ranks[0], epochs, x_train, relative_error];
  };
  const byCost = (a: Finished, b: Finished): number =>
    cost(a)
      .map((value, i) => value - cost(b)[i])
      .find(Boolean) ?? 0;
  return runs.indexOf(runs.filter(({ relative_error }) => relative_error <= (1 + rel_tol) * best).sort(byCost)[0]);
}
