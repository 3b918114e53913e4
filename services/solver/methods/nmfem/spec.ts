import { mapStored, tabulate } from '../../../core/data/matrix.js';
import type { NumbersSummary } from '../../../core/data/summary.js';
import { type LabelledArray, labelled, numberedLabels } from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec, storedBytes } from '../../contract/spec.js';
import { randomStream } from '../../numerics/random.js';
import { checkShape } from '../nmf/checks.js';
import { COLOURS, DAYS } from './calendar.js';

const COUNTS = {
  kind: 'matrix',
  nonNegative: true,
  description: 'Counts of observations by categories, dense or sparse.',
} as const;

const start = (description: string) => ({ kind: 'matrix', nonNegative: true, optional: true, description }) as const;

const tolerance = (value: number, description: string) =>
  param.number({ exclusiveMinimum: 0, default: value, description });

const FIT_PARAMS = {
  eps_init: tolerance(1e-3, 'The plain mixture ends when a round gains no more log-likelihood than this, absolutely.'),
  eps_m: tolerance(1e-8, 'The relative tolerance of a factorization of the expected counts.'),
  eps_llh: tolerance(1e-5, 'The fit ends when the log-likelihood changes by no more than this share.'),
  m_step: param.choice(['single', 'full'], {
    default: 'single',
    description: 'One sweep over the factors in each iteration, or sweeps until eps_m is met.',
  }),
  max_iter: param.integer({ minimum: 1, default: 10_000, description: 'The most iterations of each loop.' }),
  n_init: param.integer({
    minimum: 1,
    maximum: 1000,
    default: 1,
    description: 'Fits to try: the first from any given start, the others at random. The most likely wins.',
  }),
};

const colours = Object.keys(COLOURS) as (keyof typeof COLOURS)[];

const FIGURE_PARAMS = {
  color: param.choice(colours, { default: 'Blues', description: 'The ColorBrewer scheme of profiles.' }),
  word_color: param.choice(colours, { default: 'Greens', description: 'The ColorBrewer scheme of words.' }),
  language: param.choice(['en', 'fr'], { default: 'en', description: 'The language of the days in figures.' }),
  theme: param.choice(['plain', 'dark'], { default: 'plain', description: 'The background of profile figures.' }),
  show_rows: param.list(param.either([param.integer({ minimum: 0 }), param.text()]), {
    default: [],
    maxItems: 24,
    description: 'Observations to draw as profiles, by label or 0-based position.',
  }),
};

const MEMBERSHIPS = {
  posterior: 'Observations by clusters: the probability of each.',
  assignments: 'The most probable cluster of each observation, from 0.',
};

export const nmfemSpec = defineSpec({
  name: 'nmfem',
  summary: 'A mixture of multinomials whose profiles share a few words',
  description:
    'Clusters count vectors by NMF-EM: each of k cluster profiles is a mixture of h shared words. It has far ' +
    'fewer parameters than a plain mixture, and the words can be read.',
  inputs: {
    X: COUNTS,
    model: {
      kind: 'model',
      models: { nmfem: ['em_profiles', 'em_p'] },
      optional: true,
      description: 'An earlier run on these counts with the same k, whose plain mixture is used again.',
    },
    profiles_init: start('Categories by clusters: a start for the plain mixture.'),
    p_init: { ...start('A start for the proportions of the plain mixture.'), axes: [1, 2] },
    theta_init: start('Categories by words: a start for theta.'),
    lambda_init: start('Words by clusters: a start for lambda.'),
  },
  params: {
    h: param.integer({ minimum: 1, description: 'The number of words, at most k. With h = k the mixture is plain.' }),
    k: param.integer({ minimum: 2, description: 'The number of clusters.' }),
    ...FIT_PARAMS,
    ...FIGURE_PARAMS,
  },
  artifacts: {
    theta: 'Categories by words; each column sums to 1.',
    lambda: 'Words by clusters; each column sums to 1.',
    p: 'The proportions of the clusters.',
    profiles: 'Categories by clusters: theta times lambda.',
    ...MEMBERSHIPS,
    llh_history: 'The log-likelihood after the first factorization and after each iteration.',
    em_profiles: 'The profiles of the plain mixture.',
    em_p: 'The proportions of the plain mixture.',
    restarts: 'With n_init above 1: the log-likelihood of each fit.',
  },
  metrics: {
    llh: 'The log-likelihood, without the multinomial coefficients.',
    em_iterations: 'Rounds of the plain mixture.',
    first_fit_sweeps: 'Sweeps of the first factorization.',
    iterations: 'Iterations of the main loop.',
    converged: 'Whether the last loop met its tolerance.',
    free_parameters: 'h(M − 1) + k(h − 1) + k − 1, for M categories.',
  },
  figures: {
    profiles: 'The profile of each cluster: a week by day and hour if categories are named like Monday08, else bars.',
    words: 'Each word, drawn alike.',
    observations: 'With show_rows: those observations, drawn alike.',
    lambda: 'A heat map of lambda.',
    loss: 'Minus the log-likelihood by iteration.',
  },
  precisions: ['float64'],

  resolve({ inputs, params: { h, k, show_rows } }) {
    const { X, model, profiles_init, p_init, theta_init, lambda_init } = inputs;
    const [observations, categories] = X.shape;
    checkCounts(X, k);
    if (h > k) throw invalidParameter(`params.h must be at most k = ${k}; found ${h}.`);
    const beyond = show_rows.find((shown) => typeof shown === 'number' && shown >= observations);
    if (beyond) throw invalidParameter(`params.show_rows holds ${beyond}, but X has ${observations} rows.`);
    if (model && model.params.k !== k) {
      throw invalidInput(`inputs.model was fitted with k = ${model.params.k}, so params.k must be too; found ${k}.`);
    }
    if (model && (profiles_init || p_init)) {
      throw invalidInput('inputs.model replaces the plain mixture, so profiles_init and p_init must be left out.');
    }
    if (h === k && (theta_init || lambda_init)) {
      throw invalidInput('With h = k the plain mixture is the result, so theta_init and lambda_init must be left out.');
    }
    if (profiles_init) checkShape('profiles_init', profiles_init.shape, [categories, k], 'categories by k');
    if (p_init) checkShape('p_init', [p_init.shape[0] * (p_init.shape[1] ?? 1)], [k], 'one a cluster');
    if (theta_init) checkShape('theta_init', theta_init.shape, [categories, h], 'categories by h');
    if (lambda_init) checkShape('lambda_init', lambda_init.shape, [h, k], 'h by k');
    return undefined;
  },

  memory: ({ inputs: { X }, params: { k, n_init } }) => fitBytes(X, k) + 48 * n_init * X.shape[1] * k,

  example: () => ({ inputs: { X: exampleTrips() }, params: { h: 2, k: 3, eps_m: 1e-5 } }),
});

export const nmfemPredictSpec = defineSpec({
  name: 'nmfem-predict',
  summary: 'The clusters of new count vectors under a fitted nmfem',
  description: 'Gives new observations their posterior under the profiles and proportions of an nmfem run.',
  inputs: {
    X: COUNTS,
    model: { kind: 'model', models: { nmfem: ['profiles', 'p'] }, description: 'A finished nmfem run.' },
  },
  params: {},
  artifacts: MEMBERSHIPS,
  metrics: { llh: 'The log-likelihood of the new observations.' },
  figures: {},
  precisions: ['float64'],
  quick: true,
  memory: ({ inputs: { X, model } }) => fitBytes(X, Number(model.params.k)),
  example: () => ({ inputs: { X: exampleTrips(), model: { kind: 'model', method: 'nmfem' } }, params: {} }),
});

export const nmfemSelectSpec = defineSpec({
  name: 'nmfem-select',
  summary: 'Chooses k and h for nmfem by the slope heuristic',
  description:
    'Fits plain mixtures of 2 to k_max clusters and picks k at the largest jump in dimension, ' +
    'then fits every number of words at that k and picks h alike.',
  inputs: { X: COUNTS },
  params: {
    k_max: param.integer({ minimum: 4, maximum: 1000, default: 30, description: 'The most clusters to try.' }),
    ...FIT_PARAMS,
  },
  artifacts: { models: 'Each fit: what it helped to choose, h, k, complexity and log-likelihood.' },
  metrics: { k: 'The chosen number of clusters.', h: 'The chosen number of words.' },
  figures: { k: 'The log-likelihood of plain mixtures by k.', h: 'The log-likelihood by h at the chosen k.' },
  precisions: ['float64'],
  resolve({ inputs, params }) {
    checkCounts(inputs.X, params.k_max);
    return undefined;
  },
  memory: ({ inputs: { X }, params: { k_max, n_init } }) => fitBytes(X, k_max) + 24 * n_init * X.shape[1] * k_max ** 2,
  example: () => ({ inputs: { X: exampleTrips() }, params: { k_max: 6, eps_init: 0.1, eps_m: 1e-4, eps_llh: 1e-4 } }),
});

function checkCounts({ shape: [observations, categories], nonZeros }: NumbersSummary, clusters: number): void {
  if (nonZeros === 0) throw invalidInput('inputs.X has no count above zero, so there is nothing to cluster.');
  if (categories < 2) throw invalidInput('inputs.X needs at least two categories as its columns; found 1.');
  if (clusters > observations) {
    throw invalidParameter(`${clusters} clusters are more than the ${observations} rows of inputs.X. Ask for fewer.`);
  }
}

function fitBytes(X: NumbersSummary, k: number): number {
  return storedBytes(X, X.precision) + 36 * X.nonZeros + 32 * X.shape[0] * (k + 8) + 160 * X.shape[1] * k;
}

/** Trips by day and hour of travellers who go out in the morning, in the evening, or in both. */
function exampleTrips(): LabelledArray {
  const random = randomStream(0, 'trips');
  const hours = DAYS.en.slice(0, 3).flatMap((day) => ['07', '08', '17', '18'].map((hour) => day + hour));
  const rates = tabulate(45, hours.length, (i, j) => (j % 4 < 2 ? [6, 3, 0.3] : [0.3, 3, 6])[i % 3]);
  const trips = mapStored(rates, (rate) => random.poisson(rate));
  return labelled(trips, numberedLabels('traveller', rates.rows), hours);
}
