/** Mutations in the order of the network's genes. */
import { forEachStored, type Sparse, toSparse, withPrecision } from '../../../core/data/matrix.js';
import { fromTriplets } from '../../../core/data/rearrange.js';
import { describeCell } from '../../../core/data/summary.js';
import type { Graph, LabelledArray, Labels, Table } from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { Params } from '../../contract/params.js';
import { describeEntries } from '../../numerics/elementwise.js';
import { randomStream } from '../../numerics/random.js';
import { median } from '../../numerics/statistics/order.js';
import { align, axisOf, axisOfLabels, reportAlignment } from '../shared/align.js';
import { columnIds } from '../shared/columns.js';
import { undirectedAdjacency } from '../shared/graph.js';
import type { RECIPE_PARAMS } from './params.js';

export interface Cohort {
  /** Patients by genes; it stores only ones. */
  X: Sparse;
  /** The network; null for the representation `raw`. */
  A: Sparse | null;
  patients: Labels;
  genes: Labels;
  /** The mutations of each patient. */
  counts: Float64Array;
  metrics: { n_genes: number; n_genes_dropped: number; n_genes_without_data: number };
}

export interface CohortInputs {
  X: LabelledArray;
  graph?: Graph;
  randomized_network_genes?: Table;
}

type Settings = Params<typeof RECIPE_PARAMS>;

export function alignCohort(inputs: CohortInputs, params: Settings, context: Context): Cohort {
  const { graph } = inputs;
  const mutations = binary(inputs.X);
  const [patients, given] = inputs.X.labels;
  warnUnused(
    context,
    { rs_rand: params.rs_rand },
    params.randomize && !inputs.randomized_network_genes,
    'a random shuffle',
  );
  if (!graph || params.method_rep === 'raw') {
    const metrics = { n_genes: mutations.cols, n_genes_dropped: 0, n_genes_without_data: 0 };
    return { X: mutations, A: null, patients, genes: given, counts: countRows(mutations), metrics };
  }
  const genes = params.randomize ? shuffledGenes(graph, inputs.randomized_network_genes, params, context) : graph.nodes;
  const alignment = align(axisOf(inputs.X, 1, 'inputs.X'), axisOfLabels(graph.nodes, 'the genes of inputs.graph'));
  reportAlignment(context, alignment, { left: 'dropped', right: 'taken as unmutated' });
  const places = new Map(genes.map((gene, place) => [gene, place]));
  const isKnown = (_: number, _i: number, j: number): boolean => alignment.partners[j] >= 0;
  const kept = alignment.onlyLeft.length > 0 ? toSparse(mutations, isKnown) : mutations;
  if (kept.values.length === 0) throw invalidInput('No gene of inputs.graph is mutated in inputs.X. Check the names.');
  const i = new Uint32Array(kept.values.length);
  const placeOfColumn = Uint32Array.from(alignment.partners, (node) => places.get(graph.nodes[node]) ?? 0);
  const j = kept.indices.map((column) => placeOfColumn[column]);
  for (let patient = 0; patient < kept.rows; patient++) i.fill(patient, kept.indptr[patient], kept.indptr[patient + 1]);
  const X = fromTriplets(kept.rows, genes.length, { i, j, values: kept.values });
  const metrics = {
    n_genes: genes.length,
    n_genes_dropped: alignment.onlyLeft.length,
    n_genes_without_data: alignment.onlyRight.length,
  };
  return { X, A: undirectedAdjacency(graph, context), patients, genes, counts: countRows(X), metrics };
}

function binary({ data, labels }: LabelledArray): Sparse {
  const { least, greatest, count } = describeEntries(data);
  const isBinary = least === 1 && greatest === 1;
  const X = withPrecision(data.sparse && count === data.values.length ? data : toSparse(data), 'float64');
  if (isBinary && count === X.values.length) return X;
  forEachStored(X, (value, i, j) => {
    if (value === 1) return;
    throw invalidInput(
      `inputs.X must hold only 0 and 1; found ${value} at ${describeCell([i, j], labels)}. Mark each mutated gene by 1.`,
    );
  });
  return X;
}

function countRows({ rows, indptr }: Sparse): Float64Array {
  return new Float64Array(rows).map((_, i) => indptr[i + 1] - indptr[i]);
}

/** The same topology with other genes on the nodes. */
function shuffledGenes({ nodes }: Graph, given: Table | undefined, { rs_rand }: Settings, context: Context): string[] {
  if (!given) {
    const random = rs_rand === null ? context.random('network') : randomStream(rs_rand, 'network');
    return Array.from(random.permutation(nodes.length), (node) => nodes[node]);
  }
  const field = 'inputs.randomized_network_genes';
  const genes = given.columns.slice(-1).flatMap((column) => columnIds(column, field));
  const listed = new Set(genes);
  if (genes.length === nodes.length && nodes.every((gene) => listed.has(gene))) return genes;
  throw invalidInput(
    `${field} must list each of the ${nodes.length} genes of inputs.graph once; it has ${genes.length} rows.`,
  );
}

export function medianCount({ counts }: Cohort): number {
  const k = Math.floor(median(counts));
  if (k >= 1) return k;
  throw invalidParameter('The median number of mutations is below 1, so it cannot serve as k. Give k as a number.');
}

/** One set of parameters may serve a comparison of several representations, so those that do not apply only warn. */
export function warnUnused(context: Context, given: Record<string, unknown>, applies: boolean, to: string): void {
  const names = Object.keys(given).filter((name) => given[name] !== null);
  if (applies || names.length === 0) return;
  context.warn(
    'unused_parameter',
    `No effect, except with ${to}: ${names.map((name) => `params.${name}`).join(', ')}.`,
  );
}

export const mutatedGenes = (X: Sparse, i: number): Uint32Array => X.indices.subarray(X.indptr[i], X.indptr[i + 1]);
