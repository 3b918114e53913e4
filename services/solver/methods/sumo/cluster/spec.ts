import type { NumbersSummary, Summary } from '../../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../../core/errors.js';
import { param } from '../../../contract/params.js';
import { defineSpec, type InputsOf, type ParamsOf, type Request } from '../../../contract/spec.js';
import { roundToEven } from '../conventions.js';
import { exampleNetwork } from '../example.js';

const clusterCount = param.integer({ minimum: 2 });
const penalty = param.number({ minimum: 0 });

const INPUTS = {
  network: {
    kind: 'any',
    description:
      'Similarities in [0, 1], NaN where unknown: the `network` of sumo-prepare (layers by samples by samples), ' +
      'one square matrix, or an .npz file that SUMO prepared.',
  },
  labels: {
    kind: 'table',
    optional: true,
    description: 'Sample and label for those whose subtype is known. It selects the supervised solver.',
  },
  sample_ids: {
    kind: 'matrix',
    optional: true,
    axes: [1, 2],
    nonNegative: true,
    description: 'Instead of random subsamples: the 0-based samples of one factorization, or a row of them for each.',
  },
  h_start: {
    kind: 'matrix',
    optional: true,
    nonNegative: true,
    description: 'The start of H in a single factorization: a row for each of its samples, by k.',
  },
  s_init: {
    kind: 'matrix',
    optional: true,
    axes: [3],
    nonNegative: true,
    description: 'The start of the symmetric S: layers by k by k.',
  },
  signs: {
    kind: 'matrix',
    optional: true,
    axes: [1],
    description: 'For each singular vector that starts H, the sign (1 or −1) of its largest entry. By default −1.',
  },
  run_subsets: {
    kind: 'matrix',
    optional: true,
    nonNegative: true,
    description: 'Instead of random subsets: a row of 0-based factorizations for each consensus matrix.',
  },
} as const;

const PARAMS = {
  k: param.either([clusterCount, param.list(clusterCount, { minItems: 1, maxItems: 2 })], {
    description: 'The number of clusters, or the least and the greatest to try.',
  }),
  sparsity: param.either([penalty, param.list(penalty, { minItems: 1, maxItems: 100 })], {
    default: [0.1],
    description: 'The penalties η to try. For each k, the one whose clusters have the highest quality is kept.',
  }),
  n: param.optional(param.integer({ minimum: 1, maximum: 10_000 }), {
    description: 'Factorizations for each k and η. By default 60, or as many as sample_ids or h_start are for.',
  }),
  method: param.choice(['max_value', 'spectral'], {
    default: 'max_value',
    description: "How one factorization's H becomes labels: by its largest z-score, or by spectral clustering.",
  }),
  max_iter: param.integer({ minimum: 1, default: 500, description: 'The number of the last sweep; the first is 0.' }),
  tol: param.number({ minimum: 0, default: 1e-5, description: 'Stops when the cost changes by at most this share.' }),
  calc_cost: param.integer({ minimum: 1, default: 20, description: 'Sweeps between two checks of the cost.' }),
  subsample: param.number({
    minimum: 0,
    maximum: 0.5,
    default: 0.05,
    description: 'The share of the samples that each of several factorizations leaves out.',
  }),
  rep: param.optional(param.integer({ minimum: 1, maximum: 1000 }), {
    description: 'Consensus matrices, each from 80% of the factorizations. By default 5, or the rows of run_subsets.',
  }),
  h_init: param.optional(param.integer({ minimum: 0 }), {
    description: 'The 0-based layer whose singular vectors start H. By default the average of the layers.',
  }),
  keep_runs: param.boolean({ default: false, description: 'Also returns each factorization and consensus matrix.' }),
};

export const sumoRunSpec = defineSpec({
  name: 'sumo-run',
  summary: 'SUMO, step 2: finds the subtypes that the layers of a sample network share',
  description:
    'Factorizes all layers jointly, A ≈ H S Hᵀ with one H, many times on subsamples, and clusters the consensus. ' +
    'Given a range of k, it suggests the most stable; given some known labels, it holds those samples to them.',
  inputs: INPUTS,
  params: PARAMS,
  artifacts: {
    assignments: 'The cluster of each sample, at the suggested k.',
    clusters: 'The same as a table of sample and label.',
    confidence: "Each sample's mean consensus with the other members of its cluster.",
    consensus: 'The last consensus matrix, with entries below 0.5 set to 0.',
    unfiltered_consensus: 'The weighted share of factorizations that put two samples together.',
    pac: 'The proportion of ambiguous pairs in each consensus matrix.',
    cophenet: 'The cophenetic correlation of each consensus matrix; missing where a row is constant.',
    steps: 'The last sweep of each factorization.',
    survey: 'For each k and η: quality, PAC, cophenet, silhouette, agreement, and the Jaccard index with k + 1.',
    candidates: 'Samples by each k and η: their clusters.',
    runs: 'For each factorization of each k and η: its sweeps, residual error, weight, silhouette and agreement.',
    priors: 'With labels: samples by known labels, 1 where a sample has that label.',
    h: 'With keep_runs: factorizations by samples by k; missing for samples left out.',
    s: 'With keep_runs: factorizations by layers by k by k.',
    d: 'With keep_runs and labels: factorizations by samples, the scale of each labelled sample.',
    cost: "With keep_runs: each factorization's layer terms, penalty and total at each check.",
    run_labels: 'With keep_runs: factorizations by samples; missing for samples left out.',
    run_subsets: 'With keep_runs: the factorizations behind each consensus matrix.',
    pac_consensus: 'With keep_runs: all the consensus matrices.',
    '{artifact}_k{k}': 'With a range of k: the artifacts of each k, such as assignments_k3, missing values included.',
  },
  metrics: {
    k: 'The number of clusters of the main artifacts.',
    suggested_k: 'The same: the lowest median PAC, then the highest median cophenet, then the smallest k.',
    sparsity: 'The η that won at this k.',
    quality: "The similarity within clusters, each layer's divided by the square of its samples.",
    pac: 'The median PAC; lower is more stable.',
    cophenet: 'The median cophenetic correlation; null if undefined.',
    silhouette: 'The mean silhouette of the factorizations, on the rows of their H.',
    agreement: 'The mean adjusted Rand index between a factorization and the final clusters.',
  },
  figures: {
    consensus: 'A heat map of the consensus, ordered by cluster.',
    'consensus_k{k}': 'With a range of k: the same for each.',
    pac: 'PAC against k: the median and the range.',
    cophenet: 'The cophenetic correlation against k: the median and the range.',
    steps: 'The sweeps that each factorization took.',
  },
  precisions: ['float64'],

  resolve(request) {
    const { inputs, params } = request;
    const { sample_ids, h_start, run_subsets } = inputs;
    const [layers, samples] = networkShape(inputs.network);
    const given = sample_ids ? (sample_ids.shape.length === 2 ? sample_ids.shape[0] : 1) : undefined;
    const n = agreed('n', params.n, given, 'sample_ids') ?? (h_start ? 1 : 60);
    const rep = agreed('rep', params.rep, run_subsets?.shape[0], 'run_subsets') ?? 5;
    const size = sample_ids?.shape.at(-1) ?? subsampleSize(samples, n, params.subsample);
    const [least, greatest] = rangeOfK(params.k);
    if (least > greatest) throw invalidParameter(`params.k must ascend; found [${least}, ${greatest}].`);
    if (greatest > size) {
      throw invalidParameter(`params.k reaches ${greatest}, but a factorization has only ${size} samples. Lower it.`);
    }
    if (params.h_init !== null && params.h_init >= layers) {
      throw invalidParameter(`params.h_init is ${params.h_init}, but the layers are numbered 0 to ${layers - 1}.`);
    }
    checkStarts(request, { n, size, layers });
    return { n, rep, sparsity: [...new Set([params.sparsity].flat())] };
  },

  memory({ inputs, params }) {
    const [layers, samples] = networkShape(inputs.network);
    const [least, greatest] = rangeOfK(params.k);
    const ks = greatest - least + 1;
    const squares = 3 * layers + 8 + ks * (2 + (params.keep_runs ? 2 * Number(params.rep) : 0));
    const perRun =
      samples * (params.keep_runs ? 2 * greatest + 3 : 1) + (params.max_iter / params.calc_cost) * (layers + 8);
    const runs = Number(params.n) * ks * [params.sparsity].flat().length;
    return 8 * (squares * samples ** 2 + runs * perRun + (2 * layers + 10) * samples * (greatest + 24));
  },

  example: () => ({ inputs: { network: exampleNetwork() }, params: { k: [2, 3], n: 5, max_iter: 20, rep: 2 } }),
});

export type RunInputs = InputsOf<typeof sumoRunSpec>;
export type RunParams = ParamsOf<typeof sumoRunSpec>;

export function rangeOfK(k: number | number[]): [least: number, greatest: number] {
  const [least, greatest = least] = [k].flat();
  return [least, greatest];
}

/** A single factorization takes all samples, since no other would see those that it left out. */
export function subsampleSize(samples: number, runs: number, leftOut: number): number {
  return runs === 1 ? samples : samples - roundToEven(samples * leftOut);
}

/** The parts "0", "1", … in which SUMO's .npz file holds the layers. */
export function numberedParts<Part extends { name: string }>(parts: readonly Part[]): Part[] {
  return parts.filter(({ name }) => /^\d+$/.test(name)).sort((a, b) => Number(a.name) - Number(b.name));
}

function networkShape(network: Summary): [layers: number, samples: number] {
  const arrays = network.kind === 'collection' ? numberedParts(network.parts).map(({ summary }) => summary) : [network];
  const shapes = arrays.map((array) => (array.kind === 'matrix' || array.kind === 'graph' ? array.shape : []));
  const samples = shapes[0]?.at(-1);
  const isSquare = (shape: number[]): boolean => shape.at(-1) === samples && shape.at(-2) === samples;
  if (samples && shapes.every((shape) => isSquare(shape) && shape.length <= 3)) {
    return [shapes.reduce((layers, shape) => layers + (shape.length === 3 ? shape[0] : 1), 0), samples];
  }
  const found = samples
    ? `the shape ${shapes.map((shape) => shape.join(' x ')).join(', ')}`
    : `a ${network.kind} without any`;
  throw invalidInput(
    `inputs.network must hold square layers of one size; found ${found}. Give the "network" of a run of sumo-prepare.`,
  );
}

function agreed(name: string, asked: number | null, rows: number | undefined, input: string): number | undefined {
  if (asked === null || rows === undefined || asked === rows) return asked ?? rows;
  throw invalidParameter(`params.${name} is ${asked}, but inputs.${input} is for ${rows}. Leave params.${name} out.`);
}

function checkStarts(
  { inputs, params }: Request<typeof INPUTS, typeof PARAMS>,
  { n, size, layers }: { n: number; size: number; layers: number },
): void {
  const { h_start, s_init, signs, labels } = inputs;
  const [least, k] = rangeOfK(params.k);
  const checkShape = (name: string, input: NumbersSummary | undefined, shape: number[]): void => {
    if (!input || input.shape.join() === shape.join()) return;
    throw invalidInput(`inputs.${name} must have the shape ${shape.join(' x ')}; found ${input.shape.join(' x ')}.`);
  };
  if ((h_start || s_init) && least < k) throw invalidParameter('h_start and s_init are for one k. Give no range.');
  if (h_start && n > 1)
    throw invalidParameter(`inputs.h_start is for one factorization, but there are ${n}. Set params.n to 1.`);
  if ((h_start || labels) && (signs || params.h_init !== null)) {
    throw invalidParameter('signs and h_init shape a start that is not used with labels or h_start. Leave them out.');
  }
  checkShape('h_start', h_start, [size, k]);
  checkShape('s_init', s_init, [layers, k, k]);
  checkShape('signs', signs, [k]);
}
