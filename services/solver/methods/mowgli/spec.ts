import { param } from '../../contract/params.js';
import { defineSpec } from '../../contract/spec.js';
import { exampleViews } from '../single-cell/example.js';
import { EMBEDDING_ARTIFACTS, EMBEDDING_FIGURES, EMBEDDING_PARAMS } from '../single-cell/views.js';
import { estimateMemory, resolveMowgli } from './checks.js';

export const COSTS = [
  'cosine',
  'correlation',
  'euclidean',
  'sqeuclidean',
  'cityblock',
  'chebyshev',
  'braycurtis',
  'canberra',
  'jensenshannon',
  'ones',
] as const;

export type Cost = (typeof COSTS)[number];

const INPUTS = {
  views: {
    kind: 'matrix',
    list: true,
    nonNegative: true,
    description: 'One matrix of cells by features for each modality, or an .h5mu file with its masks and weights.',
  },
  feature_masks: {
    kind: 'matrix',
    list: true,
    axes: [1, 2],
    optional: true,
    description: "A vector for each view, not zero for the features to keep. It replaces a file's highly_variable.",
  },
  mod_weight: {
    kind: 'matrix',
    list: true,
    axes: [1, 2],
    optional: true,
    description: "A vector for each view, with a positive weight for each cell. It replaces a file's mod_weight.",
  },
  cost_matrices: {
    kind: 'matrix',
    list: true,
    nonNegative: true,
    optional: true,
    description: 'Kept features by kept features: a ground cost that replaces the computed one of its view.',
  },
  h_init: {
    kind: 'matrix',
    list: true,
    nonNegative: true,
    optional: true,
    description: "Kept features by factors: a start for a view's loadings, such as an earlier run's.",
  },
} as const;

const positive = param.number({ exclusiveMinimum: 0 });

const PARAMS = {
  latent_dim: param.integer({ minimum: 2, default: 50, description: 'The number of factors.' }),
  highly_variable: param.boolean({
    default: true,
    description: 'Keep only the features in the mask of each view that has one.',
  }),
  use_mod_weight: param.optional(param.boolean(), {
    description: 'Weigh each view of each cell by its mod_weight. null: only if the input mod_weight is given.',
  }),
  h_regularization: param.optional(param.either([positive, param.byName(positive)]), {
    description:
      'The weight of the entropy of the loadings, best from 0.001 to 1: one number, or numbers by view name. ' +
      'A view not named gets 0.1 if it is called atac, otherwise 0.01.',
  }),
  w_regularization: param.number({
    exclusiveMinimum: 0,
    default: 1e-3,
    description: 'The weight of the entropy of the embedding. A small one makes it sparse.',
  }),
  eps: param.number({ exclusiveMinimum: 0, default: 0.05, description: 'The entropy weight of the transport.' }),
  cost: param.either([param.choice(COSTS), param.byName(param.choice(COSTS))], {
    default: 'cosine',
    description: 'The distance between features: one name, or names by view, with cosine for a view not named.',
  }),
  pca_cost: param.boolean({
    default: false,
    description: "Measure distances on the features' first latent_dim principal scores.",
  }),
  normalize_rows: param.boolean({ default: false, description: 'Give all features the same total first.' }),
  max_iter: param.integer({
    minimum: 1,
    default: 100,
    description: 'The most iterations. Each has two halves: the embedding, then the loadings.',
  }),
  max_iter_inner: param.integer({ minimum: 1, default: 1000, description: 'The most optimizer steps in a half.' }),
  optim_name: param.choice(['lbfgs', 'adam', 'sgd'], { default: 'lbfgs', description: 'The optimizer of each half.' }),
  lr: param.optional(positive, { description: 'The step length. null: 1 for lbfgs, 0.002 for adam, 0.1 for sgd.' }),
  tol_inner: param.number({
    minimum: 0,
    default: 1e-12,
    description: 'A half ends when ten steps change its loss by less than this.',
  }),
  tol_outer: param.number({
    minimum: 0,
    default: 1e-4,
    description: 'The fit ends when a half changes the loss by less than this, or an iteration raises it by more.',
  }),
  tol_residual: param.optional(param.number({ minimum: 0 }), {
    description:
      'A half also ends when the mass that the factors misplace in a cell is below this on average. ' +
      '0 solves each half in full, as the original does. null: the square root of tol_outer, at most 0.01.',
  }),
  precondition: param.optional(param.boolean(), {
    description: 'Scale the steps of lbfgs by the curvature of the transport. null: if tol_residual is above 0.',
  }),
  ...EMBEDDING_PARAMS,
};

export type MowgliInputs = typeof INPUTS;
export type MowgliParams = typeof PARAMS;

export const mowgliSpec = defineSpec({
  name: 'mowgli',
  summary: 'Multimodal single-cell NMF with an optimal-transport loss',
  description:
    'Embeds cells measured in several modalities as mixtures of shared factors. The fit is judged by entropic ' +
    'optimal transport over the features, so that moving mass between similar genes or peaks costs little.',
  inputs: INPUTS,
  params: PARAMS,
  artifacts: {
    ...EMBEDDING_ARTIFACTS,
    losses: 'The loss after each half: two an iteration.',
    inner_losses: "Each half's own loss after its steps 0, 10, 20, …, with the iteration and the half.",
  },
  metrics: {
    loss: 'The last total loss.',
    n_iter: 'Iterations done.',
    n_evaluations: 'How often a loss and its gradient were computed.',
    converged: 'Whether tol_outer was met.',
    stop_reason: '"tol", "rise" or "max_iter".',
  },
  figures: EMBEDDING_FIGURES,
  resolve: resolveMowgli,
  memory: estimateMemory,
  example: () => ({ inputs: { views: exampleViews() }, params: { latent_dim: 3, max_iter: 2, max_iter_inner: 12 } }),
});
