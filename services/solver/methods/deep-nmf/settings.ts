/** The parameters and outputs that `deep-nmf` and its sweeps share. */
import type { Precision } from '../../../core/data/matrix.js';
import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { listSome } from '../../../core/wording.js';
import { type Params, param } from '../../contract/params.js';
import { storedBytes } from '../../contract/spec.js';

export const MODELS = ['adam', 'mu', 'deep_2w', 'deep_article', 'deep_n'] as const;
export type Model = (typeof MODELS)[number];

export const SAMPLES_INPUT = {
  kind: 'matrix',
  nonNegative: true,
  description: 'One sample a row, such as a flattened picture with values from 0 to 1; dense or sparse.',
} as const;

export const DEFAULT_PLATEAU = {
  metric: 'effective_rank',
  window: 10,
  tol: 0.01,
  min_epoch: 0,
  stop_at: null,
} as const;

const PLATEAU_PARAMS = {
  metric: param.choice(['effective_rank', 'nuclear_rank'], {
    default: DEFAULT_PLATEAU.metric,
    description: 'The curve to watch.',
  }),
  window: param.integer({
    minimum: 2,
    default: DEFAULT_PLATEAU.window,
    description: 'The records over which it must be flat.',
  }),
  tol: param.number({
    minimum: 0,
    default: DEFAULT_PLATEAU.tol,
    description: 'Flat means a range of at most this share of the mean.',
  }),
  min_epoch: param.integer({ minimum: 0, default: 0, description: 'No earlier record is flat.' }),
  stop_at: param.optional(param.integer({ minimum: 1 }), {
    default: 1,
    description: 'Ends at the first record of this plateau. null: never.',
  }),
};

export type PlateauRule = Params<typeof PLATEAU_PARAMS>;

export const TRAINING_PARAMS = {
  lr: param.optional(param.number({ exclusiveMinimum: 0 }), { description: "Adam's step; not for mu. null: 0.01." }),
  projection: param.optional(param.choice(['relu', 'clamp']), {
    description:
      'Under relu an entry that reaches 0 stays there; under clamp it can return. Not for mu. null: clamp for the starts eye and ssvd, else relu.',
  }),
  init_scale: param.optional(param.number({ exclusiveMinimum: 0 }), {
    description: 'A random start is uniform from 0 to this. null: 1.',
  }),
  plateau: param.optional(param.group(PLATEAU_PARAMS), {
    description: 'Stops on a plateau of the rank; {} takes the first. null: plateaus are only reported.',
  }),
};

/** The weights of the terms of a loss, with their defaults. */
export const WEIGHTS = { l1_lambda: 0.3, l1_cos: 0, lambda_l1: 1, lambda_l2: 1 };
export type Weights = typeof WEIGHTS;

export const WEIGHT_MEANINGS: Record<keyof Weights, string> = {
  l1_lambda: 'the weight of the sum of W1',
  l1_cos: 'the weight of the squared cosines between rows of H',
  lambda_l1: 'the weight of ‖X − W1 H_mid‖²',
  lambda_l2: 'the weight of ‖H_mid − W2 H‖²',
};

export const WEIGHTS_OF: Record<Model, (keyof Weights)[]> = {
  adam: [],
  mu: [],
  deep_2w: ['l1_lambda', 'l1_cos'],
  deep_article: ['lambda_l1', 'lambda_l2'],
  deep_n: [],
};

export type Init = 'random' | 'eye' | 'ssvd' | 'explicit';

/** One training run. A weight that its model lacks is absent. */
export interface Training extends Params<typeof TRAINING_PARAMS> {
  model: Model;
  ranks: number[];
  weights: Partial<Weights>;
  init: Init;
  epochs: number;
  snapshot_every: number;
}

export function defaultSpacing(epochs: number): number {
  return Math.max(1, Math.floor(epochs / 300));
}

/** Refuses each of `names` that is set although it is not among those `used`. */
export function refuseUnused(
  params: Record<string, unknown>,
  names: string[],
  used: readonly string[],
  user: string,
): void {
  const unused = names.find((name) => params[name] !== null && !used.includes(name));
  if (!unused) return;
  const own = used.length > 0 ? `, which takes ${listSome(used, 10)}` : '';
  throw invalidParameter(`params.${unused} does not apply to ${user}${own}. Leave it out.`);
}

export function resolveTraining(
  params: Params<typeof TRAINING_PARAMS>,
  model: Model,
  init: Init,
): Partial<Params<typeof TRAINING_PARAMS>> {
  if (init !== 'random') refuseUnused(params, ['init_scale'], [], `init "${init}"`);
  if (model === 'mu') refuseUnused(params, ['lr', 'projection'], [], 'the model "mu"');
  const projection = params.projection ?? (init === 'eye' || init === 'ssvd' ? 'clamp' : 'relu');
  return {
    ...(init === 'random' && { init_scale: params.init_scale ?? 1 }),
    ...(model !== 'mu' && { lr: params.lr ?? 0.01, projection }),
  };
}

export function checkNotZero(X: NumbersSummary): void {
  if (X.nonZeros === 0) throw invalidInput('inputs.X has no entry above zero, so there is nothing to factorize.');
}

/** Each layer of the start `ssvd` splits the H of the layer before. */
export function checkSvdRanks(ranks: number[], shape: number[]): void {
  const limits = [Math.min(...shape), ...ranks];
  const layer = ranks.findIndex((rank, i) => rank > limits[i]);
  if (layer < 0) return;
  throw invalidParameter(
    `With init "ssvd" the rank of layer ${layer + 1} must be at most ${limits[layer]}; found ${ranks[layer]}. Lower it, or use init "random".`,
  );
}

/** Bytes of all factors, H_mid included, in float64. */
export function factorBytes([rows, cols]: number[], ranks: number[]): number {
  const widest = Math.max(...ranks);
  return 8 * widest * (rows + 2 * cols + ranks.length * widest);
}

/** The data; and the factors with their gradients, Adam's means, products and the room for an SVD. */
export function trainingBytes(X: NumbersSummary, ranks: number[], precision: Precision): number {
  const data = storedBytes(X, X.precision) + storedBytes(X, precision) * (X.sparse ? 3 : 1);
  return data + 14 * factorBytes(X.shape, ranks) + 32 * Math.min(...X.shape, 2048) ** 2;
}

export const RECORD_BYTES = 400;

export const FACTOR_ARTIFACTS = {
  'W{layer}': 'The factors W1 (samples by the first rank), W2 and so on.',
  W: 'Their product, samples by components.',
  H: 'Components by features: the signatures.',
  H_mid: 'For deep_article: the first rank by features.',
};
