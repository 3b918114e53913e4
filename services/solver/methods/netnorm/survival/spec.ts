import type { NumbersSummary, Summary } from '../../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../../core/errors.js';
import { param } from '../../../contract/params.js';
import { defineSpec } from '../../../contract/spec.js';
import { checkTable } from '../../shared/columns.js';
import { exampleCohort } from '../example.js';
import { COHORT_METRICS, cohortBytes, geneCount, INPUTS, RECIPE_PARAMS, resolveRecipe } from '../params.js';
import { alphaGrid, GRID_PARAMS, kGrid } from './grid.js';

const foldCount = (which: string) =>
  param.optional(param.integer({ minimum: 2, maximum: 1000 }), {
    description: `The number of ${which} folds, stratified by vital status. null: 5, or as in inputs.${which}_folds.`,
  });

export const netnormSurvivalSpec = defineSpec({
  name: 'netnorm-survival',
  summary: 'Predicts survival from network-normalised mutations',
  description:
    'Fits a sparse (L1) survival SVM to a representation as `netnorm` makes it, to clinical columns, or to both. ' +
    'Nested cross-validation chooses C and k or alpha, and measures the concordance on patients left out.',
  inputs: {
    ...INPUTS,
    X: { kind: 'any', description: `${INPUTS.X.description.replace('serves too', 'also gives survival')}` },
    survival: {
      kind: 'table',
      optional: true,
      description:
        'A row a patient: id, Days_survival, Vital_Status (deceased or living, 1 or 0), then numeric clinical ' +
        'columns. Required unless X holds them.',
    },
    outer_folds: {
      kind: 'matrix',
      axes: [1, 2],
      optional: true,
      description: 'The test fold of each patient, counted from 0, in place of random folds.',
    },
    inner_folds: {
      kind: 'matrix',
      optional: true,
      missing: true,
      description: 'With outer_folds, a row for each: the inner fold of its training patients in order, then NaN.',
    },
  },
  params: {
    data_type: param.choice(['mut', 'clin', 'both'], {
      default: 'mut',
      description: 'The features: mutations, the clinical columns, or a model of each and their combination.',
    }),
    ...RECIPE_PARAMS,
    ...GRID_PARAMS,
    n_outer_folds: foldCount('outer'),
    n_inner_folds: foldCount('inner'),
    rs_folds: param.optional(param.integer({ minimum: 0 }), { description: "The folds' seed. null: the run's." }),
    tie_rule: param.choice(['standard', 'upstream'], {
      default: 'standard',
      description: 'A pair tied in both time and prediction scores ½, or 1.5 as in the original program.',
    }),
    qn_reference: param.choice(['own', 'train'], {
      default: 'own',
      description: "For qn, whose quantiles a test set gets: its own, as in the original, or the training set's.",
    }),
  },
  artifacts: {
    folds: 'For each model and outer fold: the concordances, overall and by mutation load, and the chosen parameters.',
    predictions: 'For each model, outer fold and patient: train or test, and the score. Higher means longer survival.',
    selected: 'For each model and outer fold: the features with a weight other than 0.',
    'coef_{model}': 'For mut and for clin: the weights, outer folds by features.',
    grid_scores: 'For each model, outer fold and point of the grid: the mean concordance in the inner folds.',
    outer_folds: 'The test fold of each patient.',
    inner_folds: 'For each outer fold, the inner fold of its training patients in order, then NaN.',
  },
  metrics: {
    concordance: 'The mean test concordance of the outer folds, for the model of data_type.',
    'concordance_{model}': 'With both: the same for mut and for clin.',
    n_patients: 'The patients that have both mutations and a survival time.',
    ...COHORT_METRICS,
  },
  figures: {
    concordance: 'The test concordance of each model in each outer fold.',
    grid: 'The inner concordance of mut (or of clin, if alone) over the grid.',
    selected: 'The features with the largest mean weight over the outer folds.',
  },
  precisions: ['float64'],

  resolve({ inputs, params }) {
    const X = mutationsOf(inputs.X);
    if (inputs.survival) checkTable(inputs.survival, [], 'inputs.survival');
    else if (inputs.X.kind !== 'collection' || !inputs.X.parts.some(({ name }) => name === 'survival')) {
      throw invalidInput('inputs.survival is required, since inputs.X has no columns Days_survival and Vital_Status.');
    }
    if (inputs.inner_folds && !inputs.outer_folds) throw invalidInput('inputs.inner_folds needs inputs.outer_folds.');
    for (const which of ['outer', 'inner'] as const) {
      const count = params[`n_${which}_folds`];
      if (count !== null && inputs[`${which}_folds`]) {
        throw invalidParameter(`params.n_${which}_folds would be overruled by inputs.${which}_folds. Leave one out.`);
      }
      if (count !== null && count > X.shape[0]) {
        throw invalidParameter(`params.n_${which}_folds must be at most the ${X.shape[0]} patients; found ${count}.`);
      }
    }
    // Clinical models need a network only to count mutations.
    const fallback = params.data_type === 'clin' && !inputs.graph && !params.preset ? 'raw' : null;
    const recipe = resolveRecipe({ ...inputs, X }, { ...params, method_rep: params.method_rep ?? fallback });
    alphaGrid(params);
    const isStair = recipe.method_norm === 'stair' && params.data_type !== 'clin';
    if (isStair && params.k_start !== 'med') kGrid(params, geneCount({ ...inputs, X }, recipe.method_rep));
    return recipe;
  },

  memory({ inputs, params }) {
    const cohort = { ...inputs, X: mutationsOf(inputs.X) };
    const [patients, genes] = [cohort.X.shape[0], geneCount(cohort, params.method_rep)];
    const k = params.k_start === 'med' ? null : Math.min(genes, params.k_end ?? 375);
    const workingSet = Math.min(genes, 2 * patients, 4000);
    return cohortBytes(cohort, { ...params, k }, 4) + 32 * workingSet * (patients + workingSet) + 5000 * patients;
  },

  example: () => ({
    inputs: exampleCohort(),
    params: { data_type: 'both', c: [0.02, 0.1], k_start: 4, k_step: 3, k_end: 8, n_outer_folds: 3, n_inner_folds: 2 },
  }),
});

function mutationsOf(X: Summary): NumbersSummary {
  const main = X.kind === 'collection' ? X.parts.find(({ name }) => name === X.main)?.summary : X;
  if (main?.kind === 'matrix' && main.shape.length === 2) return main;
  throw invalidInput(`inputs.X must be a matrix of patients by genes; found a ${X.kind}. Upload it with kind=matrix.`);
}
