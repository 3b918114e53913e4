import { invalidInput, invalidParameter } from '../../../../core/errors.js';
import { type Params, param } from '../../../contract/params.js';
import { defineSpec } from '../../../contract/spec.js';
import { checkShape } from '../../nmf/checks.js';
import { exampleCohort } from '../example.js';
import {
  COHORT_METRICS,
  type CohortSummary,
  checkK,
  cohortBytes,
  geneCount,
  INPUTS,
  POINT_PARAMS,
  RECIPE_PARAMS,
  resolveRecipe,
} from '../params.js';

const subtypes = param.integer({ minimum: 2 });

const params = {
  algorithm: param.choice(['nmf', 'consensus', 'kmeans'], {
    default: 'nmf',
    description: 'One NMF, the consensus of many on subsamples, or k-means on the mutation counts as a baseline.',
  }),
  n: param.optional(param.either([subtypes, param.list(subtypes, { minItems: 1, maxItems: 100 })]), {
    description: 'The number of subtypes. Required, except for kmeans, which also takes a list and by default 2 to 6.',
  }),
  ...RECIPE_PARAMS,
  ...POINT_PARAMS,
  n_runs: param.optional(param.integer({ minimum: 1, maximum: 100_000 }), {
    description: 'For consensus, the number of subsamples. null: 1000.',
  }),
  fraction: param.optional(param.number({ exclusiveMinimum: 0, maximum: 1 }), {
    description: 'For consensus, the share of the patients and of the genes in a subsample. null: 0.8.',
  }),
  max_mutations: param.optional(param.integer({ minimum: 1 }), {
    description: 'For kmeans, patients with this many mutations or more are left out. null: 6000.',
  }),
};

type Settings = Params<typeof params>;

const start = (description: string) => ({ kind: 'matrix', description, nonNegative: true, optional: true }) as const;

export const netnormStratifySpec = defineSpec({
  name: 'netnorm-stratify',
  summary: 'Tumour subtypes from network-normalised mutations',
  description: 'Represents the mutations as `netnorm` does, and clusters the patients by NMF or consensus NMF.',
  inputs: {
    ...INPUTS,
    w_start: start('With h_start, for nmf: a start for W in place of NNDSVDa.'),
    h_start: start('With w_start: a start for H.'),
  },
  params,
  artifacts: {
    assignments: 'The subtype of each patient, or -1; for kmeans, at the last n.',
    W: 'For nmf: patients by subtypes.',
    H: 'For nmf: subtypes by genes.',
    top_features: 'For nmf: the heaviest genes of each subtype.',
    consensus: 'For consensus: how often two patients fell in one cluster, of the times both were drawn.',
    assignments_by_n: 'For kmeans: patients by the values of n. Clusters are numbered by rising centre.',
    clusters: 'For kmeans: the size, centre and inertia of each cluster at each n.',
  },
  metrics: {
    residual_norm: 'For nmf: ‖Z − WH‖.',
    n_iter: 'For nmf: iterations done.',
    converged: 'For nmf: whether the tolerance was met.',
    dispersion: 'For consensus: 1 if all runs agree, near 0 if they toss coins.',
    inertia: 'For kmeans: the sum of squares within the clusters, at the last n.',
    k: 'For stair, the genes that each patient keeps.',
    ...COHORT_METRICS,
  },
  figures: {
    sizes: 'The number of patients in each subtype.',
    loss: 'For nmf: the residual by iteration.',
    W: 'For nmf: a heat map of W.',
    top_features: 'For nmf: the heaviest genes of each subtype.',
    consensus: 'For consensus: a heat map in the order of the tree.',
    inertia: 'For kmeans: the inertia by n.',
  },
  precisions: ['float64'],

  resolve({ inputs, params }) {
    const { algorithm } = params;
    for (const [name, owner] of [
      ['n_runs', 'consensus'],
      ['fraction', 'consensus'],
      ['max_mutations', 'kmeans'],
    ] as const) {
      if (params[name] === null || algorithm === owner) continue;
      throw invalidParameter(`params.${name} applies only to the algorithm "${owner}"; found "${algorithm}".`);
    }
    const { w_start, h_start } = inputs;
    if ((w_start || h_start) && !(w_start?.nonZeros && h_start?.nonZeros && algorithm === 'nmf')) {
      throw invalidInput('A start needs inputs.w_start and inputs.h_start, neither all zero, and the algorithm "nmf".');
    }
    if (algorithm === 'kmeans') return resolveKMeans(inputs, params);
    const recipe = resolveRecipe(inputs, params);
    if (recipe.method_rep === 'nb_mut') {
      throw invalidParameter('params.method_rep "nb_mut" is one column, too few for NMF. Use the algorithm "kmeans".');
    }
    const [patients, genes] = [inputs.X.shape[0], geneCount(inputs, recipe.method_rep)];
    checkK('k', params.k, genes);
    const sampling =
      algorithm === 'consensus' ? { n_runs: params.n_runs ?? 1000, fraction: params.fraction ?? 0.8 } : null;
    const most = Math.floor((sampling?.fraction ?? 1) * Math.min(patients, genes));
    if (typeof params.n !== 'number' || params.n > most) {
      throw invalidParameter(
        `params.n must be one number of subtypes, from 2 to the ${most} patients or genes of a fit; found ${JSON.stringify(params.n)}.`,
      );
    }
    if (w_start) checkShape('w_start', w_start.shape, [patients, params.n], 'patients by n');
    if (h_start) checkShape('h_start', h_start.shape, [params.n, genes], 'n by genes');
    return { ...recipe, ...sampling };
  },

  memory({ inputs, params }) {
    const [patients, genes] = [inputs.X.shape[0], geneCount(inputs, params.method_rep)];
    const factors = 48 * (patients + genes) * (Math.max(...[params.n ?? 0].flat()) + 10);
    const consensus = params.n_runs ? 24 * patients * (patients + params.n_runs) : 0;
    return cohortBytes(inputs, params, 3) + factors + consensus;
  },

  example() {
    const { X, graph } = exampleCohort();
    return { inputs: { X, graph }, params: { n: 3, k: 6, algorithm: 'consensus', n_runs: 4 } };
  },
});

/** The counts are those of the aligned genes if there is a network, so no other recipe is left to choose. */
function resolveKMeans(inputs: CohortSummary, params: Settings): Partial<Settings> {
  const counted = { preset: null, method_rep: inputs.graph ? 'nb_mut' : 'raw', method_norm: 'none' } as const;
  const foreign = (['preset', 'method_rep', 'method_norm'] as const).find(
    (name) => (params[name] ?? counted[name]) !== counted[name],
  );
  if (foreign) {
    throw invalidParameter(
      `params.${foreign} does not apply to "kmeans", which clusters mutation counts. Leave it out.`,
    );
  }
  const recipe = resolveRecipe(inputs, { ...params, ...counted });
  return { ...recipe, n: params.n ?? [2, 3, 4, 5, 6], max_mutations: params.max_mutations ?? 6000 };
}
