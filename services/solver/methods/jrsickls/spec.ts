import { transposeLabelled } from '../../../core/data/value.js';
import { param } from '../../contract/params.js';
import { defineSpec } from '../../contract/spec.js';
import { exampleViews } from '../single-cell/example.js';
import { EMBEDDING_ARTIFACTS, EMBEDDING_FIGURES, EMBEDDING_PARAMS } from '../single-cell/views.js';
import { estimateMemory, resolveJrsickls } from './checks.js';

const INPUTS = {
  views: {
    kind: 'matrix',
    list: true,
    nonNegative: true,
    description: 'One count matrix of features by cells for each modality.',
  },
  adjacency: {
    kind: 'graph',
    list: true,
    nonNegative: true,
    optional: true,
    description: 'A graph over the features of a view, which replaces the computed one.',
  },
  degree: {
    kind: 'graph',
    list: true,
    nonNegative: true,
    optional: true,
    description: "The degree matrix of a view's graph, if it is not the diagonal of the row sums.",
  },
  w_init: {
    kind: 'matrix',
    list: true,
    nonNegative: true,
    optional: true,
    description: 'Features by factors: a start for the loadings of each view.',
  },
  h_init: {
    kind: 'matrix',
    nonNegative: true,
    optional: true,
    description: 'Cells by factors: a start for the embedding.',
  },
  initsamp: {
    kind: 'matrix',
    axes: [1, 2],
    optional: true,
    description: 'The 0-based positions of the cells on which the loss is evaluated; all cells by default.',
  },
  cell_order: {
    kind: 'matrix',
    optional: true,
    description: 'Rounds by cells: the 0-based cells in the order that mini-batches take them, in place of shuffles.',
  },
} as const;

const weight = param.number({ minimum: 0 });

const PARAMS = {
  d: param.optional(param.integer({ minimum: 1 }), {
    description: 'The number of factors. null: that of the given start, else 10.',
  }),
  diff_func: param.choice(['klp', 'fr'], {
    default: 'klp',
    description: 'The fit: Poisson Kullback-Leibler, or Frobenius.',
  }),
  h_constraint: param.choice(['None', 'L2Norm'], {
    default: 'None',
    description: 'L2Norm keeps each factor of the embedding at unit length.',
  }),
  l2_rule: param.choice(['tangent', 'legacy'], {
    default: 'tangent',
    description: 'The step under L2Norm: along the sphere, or that of jrSiCKLSNMF 1.2.1.',
  }),
  lambda_w: param.optional(param.either([weight, param.list(weight, { minItems: 1 })]), {
    description:
      'The weight of the feature graph: one for all views, or one for each. ' +
      'null: 10 for the first view and 50 for the others; under L2Norm 3 and 15.',
  }),
  lambda_h: param.optional(weight, { description: 'The ridge on the embedding. null: 500; under L2Norm 0.' }),
  normalize: param.boolean({
    default: true,
    description: 'Scale each cell to the median total (klp), or to scale_factor and take log(1 + x) (fr).',
  }),
  scale_factor: param.number({ exclusiveMinimum: 0, default: 1e6, description: "A cell's total for fr." }),
  graph: param.optional(param.choice(['knn', 'snn', 'none', 'supplied']), {
    description:
      'The feature graph of each view that inputs.adjacency does not cover: nearest or shared nearest neighbours, ' +
      'or none, which makes lambda_w a ridge. null: supplied if all are covered, else knn.',
  }),
  graph_k: param.integer({ minimum: 1, default: 20, description: 'The neighbours of a feature.' }),
  init: param.optional(param.choice(['svd', 'random', 'custom']), {
    description: 'The start. null: custom if w_init and h_init are given, else svd.',
  }),
  n_init: param.integer({
    minimum: 1,
    maximum: 10_000,
    default: 100,
    description: 'For init random: the starts to draw. The best after five rounds is used.',
  }),
  differr: param.number({
    minimum: 0,
    default: 1e-6,
    description: 'The fit ends when a round lowers the loss by less than this share.',
  }),
  rounds: param.integer({ minimum: 1, default: 1000, description: 'The most rounds.' }),
  minrounds: param.integer({ minimum: 0, default: 100, description: 'No stop before round minrounds + 2.' }),
  minibatch: param.boolean({ default: false, description: 'Update on batches of cells. Full rounds cost no more.' }),
  batchsize: param.integer({ minimum: 1, default: 100, description: 'The cells of a mini-batch.' }),
  random_w_updates: param.boolean({
    default: true,
    description: 'With mini-batches: update the loadings only from the last batch of a round.',
  }),
  d_values: param.optional(param.list(param.integer({ minimum: 1 }), { minItems: 1, maxItems: 100 }), {
    description: 'Further numbers of factors to fit, for an elbow plot of the loss.',
  }),
  ...EMBEDDING_PARAMS,
};

export type JrsicklsInputs = typeof INPUTS;
export type JrsicklsParams = typeof PARAMS;

export const jrsicklsSpec = defineSpec({
  name: 'jrsickls',
  summary: 'Joint graph-regularised NMF of multimodal single-cell counts',
  description:
    'Factorizes several count matrices of the same cells with one loading matrix a view and one shared embedding. ' +
    'Graphs over the features smooth the loadings. It works on the non-zeros alone.',
  inputs: INPUTS,
  params: PARAMS,
  artifacts: {
    ...EMBEDDING_ARTIFACTS,
    loss: 'The loss at the start and after each round.',
    'graph_{view}': 'The feature graph of each view whose lambda_w is above 0.',
    elbow: 'With d_values: the loss for each number of factors.',
  },
  metrics: {
    loss: 'The loss of the returned factors.',
    n_iter: 'Rounds done.',
    best_round: 'The round with the lowest loss; 0 is the start.',
    converged: 'Whether differr was met without a rise.',
    stop_reason: '"tol", "rise" or "max_iter".',
  },
  figures: { ...EMBEDDING_FIGURES, elbow: 'With d_values: the loss against the number of factors.' },
  resolve: resolveJrsickls,
  memory: estimateMemory,
  example: () => ({
    inputs: { views: exampleViews().map((view) => ({ ...transposeLabelled(view), name: view.name })) },
    params: { d: 3, lambda_w: 0.5, lambda_h: 1, graph_k: 2, rounds: 30, minrounds: 5, differr: 1e-3 },
  }),
});
