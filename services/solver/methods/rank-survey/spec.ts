import { bytesPerNumber } from '../../../core/data/matrix.js';
import { invalidInput } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec } from '../../contract/spec.js';
import { dataBytes } from '../nmf/checks.js';
import { exampleCounts } from '../nmf/example.js';
import { ascendingRanks, checkRanks, rankList } from '../nmfk/settings.js';

const FEWEST_HELD_OUT = 10;

export const rankSurveySpec = defineSpec({
  name: 'rank-survey',
  summary: 'Which rank? Held-out error, stability and consensus for each',
  description:
    'Fits nmf at each rank with some entries hidden, and from several random starts. Recommends the smallest rank ' +
    'that predicts the hidden entries as well as any, and says when the data do not decide.',
  inputs: {
    X: {
      kind: 'matrix',
      description: 'Samples by features, dense or sparse. NaN cells are missing.',
      nonNegative: true,
      missing: true,
    },
  },
  params: {
    ks: param.optional(rankList, { description: 'The ranks to try, each below the smaller side of X. null: 1 to 10.' }),
    beta_loss: param.choice(['frobenius', 'kullback-leibler'], {
      default: 'frobenius',
      description: 'The loss of the fits and of the held-out entries. Counts call for kullback-leibler.',
    }),
    holdout: param.number({
      exclusiveMinimum: 0,
      maximum: 0.5,
      default: 0.1,
      description: 'The share of entries to hide.',
    }),
    n_splits: param.integer({
      minimum: 1,
      maximum: 1000,
      default: 4,
      description: 'Random choices of hidden entries.',
    }),
    n_restarts: param.integer({
      minimum: 2,
      maximum: 1000,
      default: 10,
      description: 'Fits of all of X at each rank.',
    }),
    min_gain: param.number({
      minimum: 0,
      maximum: 1,
      default: 0.001,
      description: 'A larger rank must lower the held-out error by more than this; that of a constant model is 1.',
    }),
    min_stability: param.number({
      minimum: -1,
      maximum: 1,
      default: 0.5,
      description: 'A recommendation with a lower stability counts as undecided.',
    }),
    max_samples: param.integer({
      minimum: 3,
      default: 1000,
      description: 'The consensus is taken over at most this many random samples, since its cost is quadratic.',
    }),
    max_iter: param.integer({ minimum: 1, default: 500, description: 'The most iterations of a fit.' }),
    tol: param.number({ minimum: 0, default: 1e-4, description: 'The stopping tolerance of a fit.' }),
  },
  artifacts: {
    survey:
      'A row a rank: heldout_error, heldout_se (of its distance from the lowest), train_error, stability, ' +
      'mean_stability, cophenetic, dispersion, converged and recommended.',
  },
  metrics: {
    k: 'The recommended rank.',
    decided: 'Whether the data decide. If not, k is only the best guess.',
    rule: 'How k was chosen, in words.',
    doubts: 'Each reason why the data do not decide.',
    consensus_samples: 'The number of samples in the consensus.',
  },
  figures: { survey: 'Errors, stability and consensus by rank, with the recommendation marked.' },

  resolve({ inputs: { X }, params }) {
    const usual = Array.from({ length: Math.max(Math.min(10, Math.min(...X.shape) - 1), 1) }, (_, i) => i + 1);
    const ks = ascendingRanks(params.ks ?? usual);
    checkRanks(X, ks);
    if (X.nonZeros * params.holdout < FEWEST_HELD_OUT) {
      throw invalidInput(
        `inputs.X has ${X.nonZeros} non-zeros, and holdout ${params.holdout} would hide fewer than ` +
          `${FEWEST_HELD_OUT} of them. Raise holdout, or give more data.`,
      );
    }
    return { ks };
  },

  memory({ inputs: { X }, params, precision }) {
    const [[rows, cols], ks] = [X.shape, params.ks as number[]];
    const [largest, columns] = [Math.max(...ks), ks.reduce((a, b) => a + b)];
    const hidden = Math.min(params.holdout * rows * cols, (1 + params.holdout) * X.nonZeros);
    const data = dataBytes({ X: { ...X, missing: X.missing + 2 * hidden } }, 'nan', precision);
    const kept = params.n_restarts * (columns * cols * bytesPerNumber(precision) + 4 * ks.length * params.max_samples);
    const matched = params.n_restarts * largest;
    return data + 48 * (rows + cols) * (largest + 10) + kept + 8 * matched * (matched + 3 * cols);
  },

  example: () => ({
    inputs: { X: exampleCounts('sample', 40) },
    params: { ks: [2, 3, 4], n_splits: 2, n_restarts: 3 },
  }),
});
