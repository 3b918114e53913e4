/** What all factorizations of a run share: known labels, subsamples and starts, drawn or given. */
import { dense, toDense, toRows, withPrecision } from '../../../../core/data/matrix.js';
import type { LabelledArray, Table } from '../../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../../core/errors.js';
import { listSome } from '../../../../core/wording.js';
import type { Context } from '../../../contract/context.js';
import { clusterMembers } from '../../../numerics/clustering/labels.js';
import type { Random } from '../../../numerics/random.js';
import { align, reportAlignment } from '../../shared/align.js';
import { columnLabels, sampleColumn } from '../../shared/columns.js';
import { roundToEven } from '../conventions.js';
import type { Ensemble } from './factorize.js';
import type { Network } from './network.js';
import { type RunInputs, type RunParams, rangeOfK, subsampleSize } from './spec.js';
import { averageLayer, leadingSingularValues, shiftedSingularVectors } from './start.js';

export interface KnownLabels {
  names: string[];
  /** Each sample's position in `names`, or −1. */
  classes: Int32Array;
}

export function readKnownLabels(given: Table, network: Network, leastK: number, context: Context): KnownLabels {
  const { axis, column } = sampleColumn(given, 'inputs.labels', { usualNames: ['label'] });
  const alignment = align({ name: 'inputs.network', length: network.size, labels: network.samples }, axis);
  reportAlignment(context, alignment, { left: null });
  const cells = columnLabels(column);
  const labels = Array.from(alignment.partners, (at) => cells[at] ?? null);
  const names = [...new Set(labels.filter((label) => label !== null))].sort(
    new Intl.Collator('en', { numeric: true }).compare,
  );
  if (names.length === 0)
    throw invalidInput('inputs.labels labels no sample of the network. Leave it out, or fill it in.');
  if (names.length > leastK) {
    throw invalidParameter(
      `params.k must be at least the ${names.length} known labels (${listSome(names)}); found ${leastK}.`,
    );
  }
  return { names, classes: Int32Array.from(labels, (label) => (label === null ? -1 : names.indexOf(label))) };
}

export function planEnsemble(
  network: Network,
  classes: Int32Array | null,
  inputs: RunInputs,
  params: RunParams,
  context: Context,
): Ensemble {
  const { layers, size } = network;
  const [runs, k] = [Number(params.n), rangeOfK(params.k)[1]];
  const groups = clusterMembers(classes?.map((known) => known + 1) ?? new Int32Array(size));
  const share = subsampleSize(size, runs, params.subsample) / size;
  const subsamples = inputs.sample_ids
    ? indexRows(inputs.sample_ids, size, 'inputs.sample_ids')
    : drawSubsamples(groups, runs, share, context.random('subsamples'));
  const startS = inputs.s_init
    ? givenS(inputs.s_init)
    : layers.map(({ A }, l) => leadingSingularValues(A, k, context.random('singular values', l)));
  const startH: Ensemble['startH'] = {};
  if (inputs.h_start) startH.given = withPrecision(toDense(inputs.h_start.data), 'float64');
  else if (!classes) {
    const signs = inputs.signs && toDense(inputs.signs.data).values;
    if (signs?.some((sign) => Math.abs(sign) !== 1)) throw invalidInput('inputs.signs must hold only 1 and -1.');
    const A = params.h_init === null ? averageLayer(network) : layers[params.h_init].A;
    startH.vectors = shiftedSingularVectors(A, k, context.random('singular vectors'), signs);
  }
  return { layers, params, classes, subsamples, startH, startS };
}

/** Each group is dealt out to the runs, so that every sample is in one, and each run is then filled up at random. */
export function drawSubsamples(groups: number[][], runs: number, share: number, random: Random): Uint32Array[] {
  const drawn = groups.map((members) => {
    const deck = Array.from(random.permutation(members.length), (at) => members[at]);
    return Array.from({ length: runs }, (_, run) => {
      const [dealt, rest] = [deck.filter((_, at) => at % runs === run), deck.filter((_, at) => at % runs !== run)];
      const wanted = Math.max(roundToEven(members.length * share) - dealt.length, 0);
      return dealt.concat(Array.from(random.sample(rest.length, wanted), (at) => rest[at]));
    });
  });
  return Array.from({ length: runs }, (_, run) => Uint32Array.from(drawn.flatMap((group) => group[run])).sort());
}

/** The factorizations behind each consensus matrix. */
export function planSubsets({ run_subsets }: RunInputs, params: RunParams, random: Random): Uint32Array[] {
  const runs = Number(params.n);
  if (run_subsets) return indexRows(run_subsets, runs, 'inputs.run_subsets');
  return Array.from({ length: Number(params.rep) }, () => random.sample(runs, Math.max(1, roundToEven(0.8 * runs))));
}

function indexRows({ shape, data }: LabelledArray, limit: number, field: string): Uint32Array[] {
  return (shape.length === 1 ? [toRows(data).flat()] : toRows(data)).map((indices, at) => {
    const isIndex = (index: number): boolean => Number.isInteger(index) && index < limit;
    if (indices.every(isIndex) && new Set(indices).size === indices.length) return Uint32Array.from(indices);
    throw invalidInput(`Row ${at + 1} of ${field} must hold distinct whole numbers from 0 to ${limit - 1}.`);
  });
}

function givenS({ shape: [, k], data }: LabelledArray): Ensemble['startS'] {
  return toRows(data).map((values, l) => {
    const isMirrored = (value: number, at: number): boolean =>
      Math.abs(value - values[(at % k) * k + Math.floor(at / k)]) <= 1e-8 * value;
    if (values.every(isMirrored) && values.some((value) => value > 0)) return dense(k, k, Float64Array.from(values));
    throw invalidInput(`Layer ${l} of inputs.s_init must be symmetric, and not all zero.`);
  });
}
