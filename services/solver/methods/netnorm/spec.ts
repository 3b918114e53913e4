import { defineSpec } from '../../contract/spec.js';
import { exampleCohort } from './example.js';
import {
  COHORT_METRICS,
  checkK,
  cohortBytes,
  geneCount,
  INPUTS,
  POINT_PARAMS,
  RECIPE_PARAMS,
  resolveRecipe,
} from './params.js';

export const netnormSpec = defineSpec({
  name: 'netnorm',
  summary: 'Normalises mutation profiles by a gene network',
  description:
    'Gives every tumour the same number of mutations, by dropping poorly connected mutated genes or adding genes ' +
    'with many mutated neighbours (NetNorM, Le Morvan and others 2017); or makes one of its rival representations.',
  inputs: INPUTS,
  params: { ...RECIPE_PARAMS, ...POINT_PARAMS },
  artifacts: {
    X: 'The representation, patients by genes.',
    mutation_counts: "Each patient's mutations among the genes used.",
  },
  metrics: { k: 'For stair, the genes that each patient keeps.', ...COHORT_METRICS },
  figures: { mutation_counts: 'How many patients have how many mutations, with k marked.' },
  precisions: ['float64'],
  resolve({ inputs, params }) {
    const recipe = resolveRecipe(inputs, params);
    checkK('k', params.k, geneCount(inputs, recipe.method_rep));
    return recipe;
  },
  memory: ({ inputs, params }) => cohortBytes(inputs, params, 2),
  example() {
    const { X, graph } = exampleCohort();
    return { inputs: { X, graph }, params: { k: 5 } };
  },
});
