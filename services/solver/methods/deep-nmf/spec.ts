import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { type Params, param } from '../../contract/params.js';
import { defineSpec } from '../../contract/spec.js';
import { checkShape } from '../nmf/checks.js';
import { examplePictures } from './example.js';
import {
  checkNotZero,
  checkSvdRanks,
  defaultSpacing,
  FACTOR_ARTIFACTS,
  MODELS,
  type Model,
  RECORD_BYTES,
  refuseUnused,
  resolveTraining,
  SAMPLES_INPUT,
  TRAINING_PARAMS,
  trainingBytes,
  WEIGHT_MEANINGS,
  WEIGHTS,
  WEIGHTS_OF,
  type Weights,
} from './settings.js';

const size = (description: string) => param.optional(param.integer({ minimum: 1 }), { description });

const weight = (model: Model, name: keyof Weights) =>
  param.optional(param.number({ minimum: 0 }), {
    description: `For ${model}: ${WEIGHT_MEANINGS[name]}. null: ${WEIGHTS[name]}.`,
  });

const params = {
  model: param.optional(param.choice(MODELS), {
    description:
      'adam and mu fit W H. deep_2w fits W1 W2 H with a global loss, deep_article layer by layer, and deep_n any depth. ' +
      'null: adam if r is given, deep_n if ranks is, else deep_2w.',
  }),
  r: size('For adam and mu: the rank.'),
  r1: size('For deep_2w and deep_article: the columns of W1.'),
  r2: size('For those two: the columns of W2.'),
  ranks: param.optional(param.list(param.integer({ minimum: 1 }), { minItems: 1, maxItems: 64 }), {
    description: 'For deep_n: the columns of each W.',
  }),
  init: param.optional(param.choice(['random', 'eye', 'ssvd', 'explicit']), {
    description:
      'Uniform entries, identities, NNDSVD layer by layer, or the given inputs. null: explicit if there are any, else random.',
  }),
  epochs: param.integer({ minimum: 1, default: 6000, description: 'Steps over the whole data.' }),
  l1_lambda: weight('deep_2w', 'l1_lambda'),
  l1_cos: weight('deep_2w', 'l1_cos'),
  lambda_l1: weight('deep_article', 'lambda_l1'),
  lambda_l2: weight('deep_article', 'lambda_l2'),
  ...TRAINING_PARAMS,
  snapshot_every: size('Epochs between two records of the history. null: enough for about 300 records.'),
  end: param.choice(['matrix', 'lists', 'all'], {
    default: 'all',
    description: 'Keeps the factors, the history, or both, as artifacts.',
  }),
  snapshots: param.optional(param.integer({ minimum: 0, maximum: 100 }), {
    description: 'Keeps the signatures at this many evenly spaced records. null: 6 with an image_shape, else 0.',
  }),
  signatures_of: param.choice(['H', 'H_mid'], {
    default: 'H',
    description: 'The factor whose rows are drawn and kept in snapshots.',
  }),
  image_shape: param.optional(param.list(param.integer({ minimum: 1 }), { minItems: 2, maxItems: 3 }), {
    description:
      '[height, width] of the picture that each row of X is, or [3, height, width] for red, green and blue in turn.',
  }),
  n_show: param.integer({
    minimum: 1,
    maximum: 64,
    default: 5,
    description: 'With an image_shape: the signatures to draw.',
  }),
  index: param.integer({
    minimum: 0,
    default: 0,
    description: 'With an image_shape: the 0-based sample whose reconstruction is drawn.',
  }),
  limit: size('The last epoch that the curves show. null: all.'),
};

export type DeepParams = Params<typeof params>;

const start = (factor: string) =>
  ({ kind: 'matrix', nonNegative: true, optional: true, description: `A start for ${factor}.` }) as const;

const starts = {
  W1_0: start('W1. An explicit start needs every factor of the model'),
  W2_0: start('W2'),
  W3_0: start('W3'),
  W4_0: start('W4'),
  W5_0: start('W5'),
  W6_0: start('W6'),
  W0: start('W, in place of W1_0 if there is one layer'),
  H0: start('H'),
  H_mid0: start('H_mid'),
};

export type StartName = keyof typeof starts;

const SIZES_OF: Record<Model, ('r' | 'r1' | 'r2' | 'ranks')[]> = {
  adam: ['r'],
  mu: ['r'],
  deep_2w: ['r1', 'r2'],
  deep_article: ['r1', 'r2'],
  deep_n: ['ranks'],
};

export const deepNmfSpec = defineSpec({
  name: 'deep-nmf',
  summary: 'Shallow and deep NMF by gradient descent, with the rank it reaches over time',
  description:
    'Trains X ≈ W1 ⋯ WN H with Adam or multiplicative updates and records how the effective rank of the ' +
    'reconstruction grows. It can stop on a plateau of that rank, and draws signatures as pictures.',
  inputs: { X: SAMPLES_INPUT, ...starts },
  params,
  artifacts: {
    ...FACTOR_ARTIFACTS,
    history: 'The loss, the errors, both ranks and two singular values after each recorded epoch, counted from 0.',
    plateaus: 'The first and last epoch and the mean rank of each plateau.',
    snapshots: 'Snapshots by signatures by features, labelled by epoch.',
  },
  metrics: {
    relative_error: '‖X − Â‖² / ‖X‖² for the reconstruction Â.',
    error: '‖X − Â‖².',
    loss: "The model's own loss, with its penalties or layer weights.",
    effective_rank: 'The exponential of the entropy of the singular values of Â.',
    nuclear_rank: 'Their sum over the largest.',
    epochs_run: 'Epochs done.',
    stop_reason: '"epochs" or "plateau".',
  },
  figures: {
    factors: 'Heat maps of W and H.',
    history: 'The relative error, both ranks and two singular values by epoch.',
    signatures: 'With image_shape: the first signatures as pictures.',
    signatures_over_time: 'With image_shape: the same at each snapshot.',
    reconstruction: 'With image_shape: one sample, its reconstruction and their difference.',
  },

  resolve({ inputs: { X, ...given }, params }) {
    checkNotZero(X);
    const model = params.model ?? (params.r ? 'adam' : params.ranks ? 'deep_n' : 'deep_2w');
    refuseUnused(
      params,
      ['r', 'r1', 'r2', 'ranks', ...Object.keys(WEIGHTS)],
      [...SIZES_OF[model], ...WEIGHTS_OF[model]],
      `the model "${model}"`,
    );
    const absent = SIZES_OF[model].find((name) => params[name] === null);
    if (absent) throw invalidParameter(`params.${absent} is required: the model "${model}" has no default size.`);
    const hasStart = Object.values(given).some(Boolean);
    const init = params.init ?? (hasStart ? 'explicit' : 'random');
    if (init === 'explicit') checkStart(given, X.shape, model, ranksIn(params));
    else if (hasStart)
      throw invalidParameter(`params.init is "${init}", which would ignore the given start. Use "explicit".`);
    if (init === 'ssvd') checkSvdRanks(ranksIn(params), X.shape);
    checkPictures(params, model, X.shape);
    return {
      model,
      init,
      ...Object.fromEntries(WEIGHTS_OF[model].map((name) => [name, params[name] ?? WEIGHTS[name]])),
      ...resolveTraining(params, model, init),
      snapshot_every: params.snapshot_every ?? defaultSpacing(params.epochs),
      snapshots: params.snapshots ?? (params.image_shape ? 6 : 0),
    };
  },

  memory({ inputs: { X }, params, precision }) {
    const ranks = ranksIn(params);
    const snapshots = 16 * Number(params.snapshots) * Math.max(...ranks) * X.shape[1];
    return (
      trainingBytes(X, ranks, precision) + snapshots + (RECORD_BYTES * params.epochs) / Number(params.snapshot_every)
    );
  },

  example: () => ({
    inputs: { X: examplePictures() },
    params: { r1: 5, r2: 3, epochs: 40, snapshot_every: 10, init_scale: 0.4, image_shape: [4, 5], snapshots: 2 },
  }),
});

export function ranksIn({ r, r1, r2, ranks }: DeepParams): number[] {
  return ranks ?? [r, r1, r2].filter((rank) => rank !== null);
}

function checkStart(
  given: Partial<Record<StartName, NumbersSummary>>,
  [rows, cols]: number[],
  model: Model,
  ranks: number[],
): void {
  const names = ranks.map((_, i) => (given.W0 && ranks.length === 1 ? 'W0' : `W${i + 1}_0`));
  const shapes = new Map(names.map((name, i) => [name, [i === 0 ? rows : ranks[i - 1], ranks[i]]]));
  shapes.set('H0', [ranks[ranks.length - 1], cols]);
  if (model === 'deep_article') shapes.set('H_mid0', [ranks[0], cols]);
  const needs = `A start for this model is ${[...shapes.keys()].join(', ')}.`;
  for (const [name, input] of Object.entries(given)) {
    if (input && !shapes.has(name)) throw invalidInput(`inputs.${name} is no factor of this model. ${needs}`);
  }
  for (const [name, shape] of shapes) {
    if (!(name in starts)) throw invalidInput(`An explicit start has at most 6 layers; found ${ranks.length} ranks.`);
    const input = given[name as StartName];
    if (!input) throw invalidInput(`inputs.${name} is missing. ${needs}`);
    checkShape(name, input.shape, shape, 'from the shape of X and the ranks');
  }
}

function checkPictures({ image_shape, index, signatures_of }: DeepParams, model: Model, [rows, cols]: number[]): void {
  if (signatures_of === 'H_mid' && model !== 'deep_article') {
    throw invalidParameter(`params.signatures_of is "H_mid", which only deep_article has. Use "H".`);
  }
  if (index >= rows) throw invalidParameter(`params.index must be below ${rows}, the rows of X; found ${index}.`);
  if (!image_shape) return;
  if (image_shape.length === 3 && image_shape[0] !== 3) {
    throw invalidParameter(`params.image_shape must be [height, width] or [3, height, width]; found [${image_shape}].`);
  }
  const values = image_shape.reduce((a, b) => a * b);
  if (values !== cols) {
    throw invalidParameter(
      `params.image_shape holds ${values} values, but X has ${cols} columns. A row of X is one picture.`,
    );
  }
}
