import { transposeLabelled } from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec, storedBytes } from '../../contract/spec.js';
import { checkShape } from '../nmf/checks.js';
import { exampleCounts } from '../nmf/example.js';
import { ascendingRanks, checkRanks, checkSettings, rankList, SEARCH_PARAMS, searchBytes } from './settings.js';

const SOLVER_OF = { weights: 'wnmf', known_mask: 'nmf_recommender' } as const;

export const nmfkSpec = defineSpec({
  name: 'nmfk',
  summary: 'NMF that chooses its rank by the stability of its components',
  description:
    'For each candidate rank, factorizes many slightly perturbed copies of X, matches up their components and scores ' +
    'how tightly they cluster. Returns the largest stable rank with its averaged factors.',
  inputs: {
    X: {
      kind: 'matrix',
      description: 'Features by samples, dense or sparse. NaN cells are missing.',
      nonNegative: true,
      missing: true,
    },
    mask: { kind: 'matrix', description: 'The shape of X; not zero where an entry is missing.', optional: true },
    weights: {
      kind: 'matrix',
      description: 'For wnmf: the weight of each entry of X. By default 1 on the non-zeros and 0 elsewhere.',
      nonNegative: true,
      optional: true,
    },
    known_mask: {
      kind: 'matrix',
      description: 'For nmf_recommender: not zero where an entry of X is known. By default the non-zeros are.',
      optional: true,
    },
    multipliers: {
      kind: 'matrix',
      description: 'Replaces the uniform noise: n_perturbs by the shape of X after transposing and pruning.',
      axes: [3],
      nonNegative: true,
      optional: true,
    },
  },
  params: {
    ks: { ...rankList, description: 'The ranks to try, each below the smaller side of X.' } as typeof rankList,
    ...SEARCH_PARAMS,
    predict_k: param.boolean({ default: true, description: 'Choose a rank. Otherwise the ranks are only scored.' }),
    transpose: param.boolean({
      default: false,
      description: 'Factorize the transpose, for an X with samples as rows. The outputs refer to the transpose.',
    }),
    collect_output: param.boolean({ default: true, description: 'Keep the factors of every rank, in `factors`.' }),
    get_plot_data: param.boolean({ default: true, description: 'Keep `sils_all` and `col_err`.' }),
  },
  artifacts: {
    W: 'Features by components at the chosen (or only) rank. Each column sums to 1.',
    H: 'Components by samples at that rank.',
    assignments: 'The strongest component of each sample, from 0; -1 for a sample in none.',
    top_features: 'The ten heaviest features of each component.',
    ranks: 'A row a rank: silhouettes, errors, consensus scores, p-value and mean iterations; null where not computed.',
    factors: 'The parts k_3/W and k_3/H for rank 3, and so on; for nmf_recommender also k_3/bu and k_3/bi.',
    sils_all: 'A part a rank, such as k_3: the silhouette of each component in each perturbation.',
    col_err: 'Ranks by unpruned samples: the relative error of each sample.',
    consensus: 'A part a rank: how often two unpruned samples share a cluster, in the order of their linkage tree.',
    bu: 'For nmf_recommender: the bias of each row.',
    bi: 'For nmf_recommender: the bias of each column.',
  },
  metrics: {
    k_predict: 'The chosen rank; null without predict_k.',
    sils_min: 'The least mean silhouette of a component of W.',
    err_reg: '‖X − WH‖ / ‖X‖.',
    global_mean: 'For nmf_recommender: the constant of the prediction.',
    pruned_shape: 'The shape that was factorized.',
    ks: 'The ranks that fit that shape.',
  },
  figures: {
    ranks: 'Silhouettes, PAC and errors by rank, with the choice marked.',
    top_features: 'The heaviest features of each component.',
    cophenetic: 'With consensus_mat: the cophenetic correlation by rank.',
    'consensus_{k}': 'With consensus_mat: the consensus matrix of rank k.',
  },

  resolve({ inputs, params }) {
    const { X, mask, multipliers } = inputs;
    checkRanks(X, params.ks);
    checkSettings(params, 'params', mask !== undefined || X.missing > 0);
    if (mask) checkShape('mask', mask.shape, X.shape, 'the shape of X');
    for (const name of ['weights', 'known_mask'] as const) {
      const given = inputs[name];
      if (!given) continue;
      checkShape(name, given.shape, X.shape, 'the shape of X');
      if (params.nmf_method === SOLVER_OF[name]) continue;
      throw invalidInput(`inputs.${name} needs params.nmf_method "${SOLVER_OF[name]}"; found "${params.nmf_method}".`);
    }
    if (multipliers && (multipliers.shape[0] !== params.n_perturbs || params.perturb_type !== 'uniform')) {
      throw invalidParameter(`inputs.multipliers needs n_perturbs ${multipliers.shape[0]} and perturb_type "uniform".`);
    }
    return { ks: ascendingRanks(params.ks) };
  },

  memory({ inputs: { X, ...others }, params, precision }) {
    const given = Object.values(others).filter((input) => input !== undefined);
    const listed = [others.mask, others.weights, others.known_mask].reduce((all, A) => all + (A?.nonZeros ?? 0), 0);
    const turned = params.transpose ? { ...X, shape: X.shape.toReversed() } : X;
    const search = searchBytes(turned, params.ks, params, { precision, listed });
    return given.reduce((total, input) => total + storedBytes(input, input.precision), search);
  },

  example: () => ({
    inputs: { X: transposeLabelled(exampleCounts('sample', 30)) },
    params: { ks: [2, 3, 4], n_perturbs: 6, perturb_type: 'poisson', calculate_pac: true },
  }),
});
