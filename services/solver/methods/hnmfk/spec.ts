import { bytesPerNumber } from '../../../core/data/matrix.js';
import { transposeLabelled } from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec, storedBytes } from '../../contract/spec.js';
import { checkShape } from '../nmf/checks.js';
import { exampleCounts } from '../nmf/example.js';
import {
  ascendingRanks,
  checkRanks,
  checkSettings,
  predictor,
  rankList,
  SEARCH_PARAMS,
  searchBytes,
} from '../nmfk/settings.js';
import { steps } from './ranks.js';

export const MOST_DRAWN_NODES = 200;

export const hnmfkSpec = defineSpec({
  name: 'hnmfk',
  summary: 'A tree of topics in which every node chooses its number of children',
  description:
    'Runs nmfk, assigns each sample to its strongest component, and repeats inside each group. The tree can be ' +
    'walked node by node, also while it grows.',
  inputs: {
    X: {
      kind: 'matrix',
      description:
        'Features by samples (samples by features for cluster_on "W"), dense or sparse. NaN cells are missing.',
      nonNegative: true,
      missing: true,
    },
    root: {
      kind: 'model',
      description: 'A run of nmfk on the same X, whose factors become those of the root.',
      models: { nmfk: ['W', 'H'] },
      optional: true,
    },
  },
  params: {
    ks: param.optional(rankList, { description: 'The ranks to try at the root. null only with k2 or inputs.root.' }),
    nmfk_params: param.list(param.group({ ...SEARCH_PARAMS, predict_k_method: predictor('sill') }), {
      minItems: 1,
      maxItems: 100,
      default: [{} as never],
      description: 'Settings of nmfk for each depth from 0; the last serves all deeper ones.',
    }),
    cluster_on: param.choice(['H', 'W'], {
      default: 'H',
      description: 'The samples are the columns of X (H) or its rows (W).',
    }),
    depth: param.integer({ minimum: -1, default: 1, description: 'The deepest level; the root is 0. -1: no limit.' }),
    sample_thresh: param.integer({ default: -1, description: 'A node of at most this many samples is not split.' }),
    ks_deep_min: param.integer({ minimum: 1, default: 1, description: 'The first rank to try below the root.' }),
    ks_deep_max: param.optional(param.integer({ minimum: 1 }), {
      description: "The last rank to try below the root. null: the parent's rank.",
    }),
    ks_deep_step: param.integer({ minimum: 1, default: 1, description: 'The step between those ranks.' }),
    k2: param.boolean({ default: false, description: 'Factorize every node at rank 2, in place of the ranks above.' }),
    factorize_leaves: param.boolean({
      default: true,
      description: 'Also factorize the nodes that depth or sample_thresh keep from splitting. It can double the time.',
    }),
    transform: param.choice(['slice', 'tfidf'], {
      default: 'slice',
      description: "A node's matrix: its samples as they are, or their counts weighted by TF-IDF within the node.",
    }),
    transform_root: param.boolean({ default: false, description: 'For tfidf: weight the root too.' }),
    min_df: param.integer({
      minimum: 1,
      default: 1,
      description: "For tfidf: keep features in at least this many of a node's samples.",
    }),
    max_df: param.number({
      exclusiveMinimum: 0,
      maximum: 1,
      default: 1,
      description: "For tfidf: keep features in at most this share of a node's samples.",
    }),
  },
  artifacts: {
    tree: '`{nodes}` in post-order: names, samples, rank, the scores of the ranks tried, top features, why a leaf stopped.',
    factors:
      'The parts root/W, root/H, root_0/W, … of each factorized node, with bu, bi and consensus_3, … where the ' +
      "settings give them; root_0/component is the parent's component that defines root_0.",
    assignments: 'For each sample, the `cluster` number of its leaf.',
    samples: 'A row a sample: its leaf, and its share of the component that defines the leaf.',
  },
  metrics: {
    n_nodes: 'The number of nodes.',
    n_leaves: 'The number of leaves.',
    max_depth: 'The deepest level reached.',
  },
  figures: {
    tree: 'The nodes with their sizes and top features.',
    '{node}_ranks': `The scores of the ranks tried at a node, for the first ${MOST_DRAWN_NODES} nodes from the top.`,
    '{node}_cophenetic': 'With consensus_mat: its cophenetic correlation by rank.',
    '{node}_consensus_{k}': 'With consensus_mat: its consensus matrix of rank k.',
  },

  resolve({ inputs: { X, root }, params }) {
    checkRanks(X, []);
    for (const [depth, settings] of params.nmfk_params.entries()) {
      checkSettings(settings, `params.nmfk_params[${depth}]`, X.missing > 0);
    }
    if (!params.ks && !params.k2 && !root) {
      throw invalidParameter('params.ks is required: give the ranks to try at the root, or k2, or inputs.root.');
    }
    if (params.ks && root)
      throw invalidParameter('params.ks would be ignored, since inputs.root has its rank. Leave it out.');
    if (params.ks_deep_min > (params.ks_deep_max ?? params.ks_deep_min)) {
      throw invalidParameter(
        `params.ks_deep_min (${params.ks_deep_min}) must not exceed ks_deep_max (${params.ks_deep_max}).`,
      );
    }
    if (params.transform !== 'tfidf' && (params.min_df > 1 || params.max_df < 1 || params.transform_root)) {
      throw invalidParameter('params.min_df, max_df and transform_root need transform "tfidf".');
    }
    if (params.transform === 'tfidf' && X.firstMissing) {
      throw invalidInput(
        `transform "tfidf" needs every count; inputs.X misses one at ${X.firstMissing.where}. Fill it in.`,
      );
    }
    if (root) {
      const { W, H } = root.artifacts;
      if (W?.kind !== 'matrix' || H?.kind !== 'matrix')
        throw invalidInput('inputs.root chose no rank. Run it with predict_k.');
      if (params.transform_root)
        throw invalidParameter('params.transform_root cannot change inputs.root. Leave one out.');
      checkShape('X', X.shape, [W.shape[0], H.shape[1]], 'the shape that inputs.root factorized');
    }
    return { ks: params.k2 && !root ? [2] : params.ks && ascendingRanks(params.ks) };
  },

  memory({ inputs: { X, root }, params, precision }) {
    const [features, samples] = params.cluster_on === 'H' ? X.shape : X.shape.toReversed();
    const limit = Math.min(features, samples) - 1;
    const asked = params.ks ?? [Number(root?.metrics.k_predict ?? 2)];
    const atRoot = Math.max(...asked) > limit ? steps(1, limit, params.ks_deep_step) : asked;
    const deepMax = Math.min(params.ks_deep_max ?? Math.max(...asked), limit);
    const deep = params.k2 ? [2] : steps(params.ks_deep_min, deepMax, params.ks_deep_step);
    const searches = params.nmfk_params.flatMap((settings) =>
      [atRoot, deep].map((ks) => searchBytes(X, ks, settings, { precision })),
    );
    const k = Math.max(2, deepMax, ...atRoot);
    const levels = 1 + Math.min(params.depth < 0 ? samples : params.depth, 2 * Math.ceil(Math.log2(samples)));
    // The factor of a node with few live features is sparse, so a level holds at most four rows for each non-zero.
    const rows = (level: number): number =>
      samples + Math.min(Math.min(k ** level, samples) * features, 4 * X.nonZeros);
    const kept = Array.from({ length: levels }, (_, level) => rows(level) * ((k + 1) * bytesPerNumber(precision) + 32));
    return kept.reduce((a, b) => a + b, Math.max(...searches) + 2 * storedBytes(X, precision));
  },

  example: () => ({
    inputs: { X: transposeLabelled(exampleCounts('sample', 30)) },
    params: { ks: [2, 3], nmfk_params: [{ n_perturbs: 4, perturb_type: 'poisson' }] },
  }),
});
