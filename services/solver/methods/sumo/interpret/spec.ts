import { param } from '../../../contract/params.js';
import { defineSpec, type InputsOf, type ParamsOf } from '../../../contract/spec.js';
import { checkTable } from '../../shared/columns.js';
import { exampleAssignments, exampleLayers } from '../example.js';
import { cellCount, checkNames, FILTER_PARAMS, LAYER_INPUTS } from '../layer-spec.js';

export const sumoInterpretSpec = defineSpec({
  name: 'sumo-interpret',
  summary: 'SUMO, step 3: finds the features that set each cluster apart',
  description:
    'Tunes gradient-boosted trees to predict the clusters from the features of all layers, and ranks the features ' +
    'of each cluster by their SHAP values. It serves any clustering.',
  inputs: {
    assignments: {
      kind: 'table',
      description: 'The `assignments` of a run, or a table of sample and label. Samples assigned −1 are left out.',
    },
    ...LAYER_INPUTS,
  },
  params: {
    hits: param.integer({ minimum: 1, default: 10, description: 'Features to list for each cluster.' }),
    max_iter: param.integer({ minimum: 1, maximum: 10_000, default: 50, description: 'Random settings to try.' }),
    n_folds: param.integer({ minimum: 2, maximum: 100, default: 5, description: 'Folds of the cross-validation.' }),
    search: param.choice(['halving', 'exhaustive'], {
      default: 'halving',
      description:
        'halving drops the worst three quarters of the settings after 10 rounds, again after 30, and so on, ' +
        'and counts only gains of 1%. exhaustive follows each for as long as it improves, and takes many times as long.',
    }),
    max_rounds: param.integer({
      minimum: 1,
      maximum: 100_000,
      default: 10_000,
      description: 'The most boosting rounds.',
    }),
    patience: param.integer({
      minimum: 1,
      default: 100,
      description: 'A trial ends after this many rounds without improvement.',
    }),
    ...FILTER_PARAMS,
  },
  artifacts: {
    importance: "Features by clusters: the sum over samples of the size of the SHAP value for that cluster's score.",
    hits: 'The most important features of each cluster.',
    layer_importance: 'Layers by clusters: the importance of all their features.',
    trials: 'Each setting that was tried, with its cross-validated log loss and its best number of rounds.',
  },
  metrics: {
    auc: 'The one-against-rest AUC on a held-out fifth of each cluster, averaged; null if the clusters are too small.',
    log_loss: 'The cross-validated log loss of the chosen setting.',
    n_estimators: 'Its boosting rounds.',
    n_samples: 'The samples that were explained.',
    n_features: 'The features of all layers, after filtering.',
  },
  figures: {
    hits: 'The most important features of each cluster.',
    layer_importance: 'A heat map of the importance of each layer.',
  },
  precisions: ['float64'],

  resolve({ inputs }) {
    checkTable(inputs.assignments, [], 'inputs.assignments');
    checkNames(inputs);
    return undefined;
  },

  memory({ inputs: { assignments, layers }, params }) {
    const [samples] = assignments.shape;
    const features = layers.reduce((total, { shape }) => total + shape[0], 0);
    // The number of clusters is not known yet: ten are allowed for.
    const boosting = 10 * (params.max_rounds * 1000 + (32 + 16 * params.max_iter) * params.n_folds * samples);
    return 32 * cellCount(layers) + features * (26 * samples + 2500) + boosting;
  },

  example: () => ({
    inputs: { assignments: exampleAssignments(), layers: exampleLayers() },
    params: { max_iter: 3, n_folds: 2, max_rounds: 20, hits: 4 },
  }),
});

export type InterpretInputs = InputsOf<typeof sumoInterpretSpec>;
export type InterpretParams = ParamsOf<typeof sumoInterpretSpec>;
