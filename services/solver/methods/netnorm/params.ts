/** What the three NetNorM methods declare alike: how mutations become a representation. */
import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { type Params, param } from '../../contract/params.js';
import { storedBytes } from '../../contract/spec.js';

const REPRESENTATIONS = [
  'neighbours',
  'neighbours_DAD',
  'smoothing',
  'smoothing_1iter_DAD',
  'raw',
  'rawrestricted',
  'nb_mut',
] as const;
const NORMALISATIONS = ['stair', 'qn', 'none'] as const;

export type Representation = (typeof REPRESENTATIONS)[number];
export type Normalisation = (typeof NORMALISATIONS)[number];

export interface Recipe {
  method_rep: Representation;
  method_norm: Normalisation;
}

const PRESETS = {
  NetNorM: { method_rep: 'neighbours', method_norm: 'stair' },
  NSQN: { method_rep: 'smoothing', method_norm: 'qn' },
  NS: { method_rep: 'smoothing', method_norm: 'none' },
  SimpNet: { method_rep: 'smoothing_1iter_DAD', method_norm: 'qn' },
  raw: { method_rep: 'raw', method_norm: 'none' },
} satisfies Record<string, Recipe>;

export const INPUTS = {
  X: {
    kind: 'matrix',
    nonNegative: true,
    description: "Patients by genes, 1 where mutated and 0 elsewhere. NetNorM's CSV with survival columns serves too.",
  },
  graph: {
    kind: 'graph',
    nonNegative: true,
    optional: true,
    description: 'The gene network, matched to X by name. Only the representation raw does without.',
  },
  randomized_network_genes: {
    kind: 'table',
    optional: true,
    description: "In place of a random shuffle: one column of the network's genes, the one to put on each node.",
  },
} as const;

export const RECIPE_PARAMS = {
  preset: param.optional(param.choice(Object.keys(PRESETS) as (keyof typeof PRESETS)[]), {
    description: `Sets method_rep and method_norm: ${Object.entries(PRESETS)
      .map(([name, recipe]) => `${name} is ${recipe.method_rep} with ${recipe.method_norm}`)
      .join('; ')}.`,
  }),
  method_rep: param.optional(param.choice(REPRESENTATIONS), {
    description: 'How the network spreads the mutations over the genes. null: neighbours.',
  }),
  method_norm: param.optional(param.choice(NORMALISATIONS), {
    description: "stair keeps each patient's k best genes, and qn normalises quantiles. null: stair; none for nb_mut.",
  }),
  randomize: param.boolean({ default: false, description: "Shuffles the network's gene names, as a control." }),
  rs_rand: param.optional(param.integer({ minimum: 0 }), { description: "That shuffle's seed. null: the run's." }),
};

export const ALPHA = { minimum: 0, exclusiveMaximum: 1 };
export const DEFAULT_ALPHA = 0.5;

export const POINT_PARAMS = {
  k: param.optional(param.integer({ minimum: 1 }), {
    description: 'For stair, the genes that each patient keeps. null: the median number of mutations, rounded down.',
  }),
  alpha: param.optional(param.number(ALPHA), {
    description: `For the two smoothings, the strength of diffusion. null: ${DEFAULT_ALPHA}.`,
  }),
};

export const COHORT_METRICS = {
  n_genes: "The genes used: the network's, or for raw those of X.",
  n_genes_dropped: 'The genes of X that the network lacks.',
  n_genes_without_data: 'The genes of the network that X lacks; they count as unmutated.',
};

export const isSmoothing = (representation: Representation | null): boolean =>
  !!representation?.startsWith('smoothing');

export interface CohortSummary {
  X: NumbersSummary;
  graph?: NumbersSummary;
  randomized_network_genes?: unknown;
}

export function geneCount({ X, graph }: CohortSummary, representation: Representation | null): number {
  return graph && representation !== 'raw' ? graph.shape[0] : X.shape[1];
}

export function resolveRecipe(
  inputs: CohortSummary,
  params: Params<typeof RECIPE_PARAMS>,
): Recipe & { randomize: boolean } {
  const preset = params.preset && PRESETS[params.preset];
  for (const name of ['method_rep', 'method_norm'] as const) {
    if (!preset || (params[name] ?? preset[name]) === preset[name]) continue;
    throw invalidParameter(
      `params.preset "${params.preset}" means ${name} "${preset[name]}"; found "${params[name]}". Leave one out.`,
    );
  }
  const method_rep = params.method_rep ?? preset?.method_rep ?? 'neighbours';
  const method_norm = params.method_norm ?? preset?.method_norm ?? (method_rep === 'nb_mut' ? 'none' : 'stair');
  if (method_rep === 'nb_mut' && method_norm !== 'none') {
    throw invalidParameter(`params.method_norm "${method_norm}" would make "nb_mut" a constant. Use "none".`);
  }
  if (!inputs.graph && method_rep !== 'raw') {
    throw invalidInput(`inputs.graph is required for method_rep "${method_rep}". Give a gene network, or use "raw".`);
  }
  if (inputs.X.nonZeros === 0) throw invalidInput('inputs.X holds no mutation.');
  const randomize = params.randomize || !!inputs.randomized_network_genes;
  if (randomize && method_rep === 'raw') {
    throw invalidParameter('params.randomize shuffles the network, which method_rep "raw" does not use.');
  }
  return { method_rep, method_norm, randomize };
}

export function checkK(name: string, k: number | null, genes: number): void {
  if (k === null || k <= genes) return;
  throw invalidParameter(`params.${name} must be at most the number of genes, ${genes}; found ${k}.`);
}

/** The inputs, their aligned copies, and `copies` of a representation in which a patient keeps up to `k` genes. */
export function cohortBytes(
  inputs: CohortSummary,
  { method_rep, method_norm, k }: Pick<Params<typeof RECIPE_PARAMS>, keyof Recipe> & { k: number | null },
  copies: number,
): number {
  const { X, graph } = inputs;
  const [patients, genes] = [X.shape[0], geneCount(inputs, method_rep)];
  const stair = 16 * (k ? patients * k : 2 * X.nonZeros);
  const one = method_norm === 'stair' ? stair : 12 * patients * (method_rep === 'nb_mut' ? 1 : genes);
  const network = graph ? 5 * storedBytes(graph, 'float64') : 0;
  const diffused = method_rep === 'smoothing' ? 16 * patients * genes : 0; // with its checkpoint
  return storedBytes(X, X.precision) + 48 * X.nonZeros + network + 2000 * genes + diffused + copies * one;
}
