/** The similarities between the samples of one layer. */
import { type Dense, mapStored, row } from '../../../../core/data/matrix.js';
import { invalidParameter } from '../../../../core/errors.js';
import { quote } from '../../../../core/wording.js';
import type { Task } from '../../../contract/context.js';
import type { Progress } from '../../../numerics/clustering/distances.js';
import { mean } from '../../../numerics/statistics/moments.js';
import { roundToEven } from '../conventions.js';
import type { Layer } from '../layers.js';
import * as pairs from './pairs.js';

const COEFFICIENTS = {
  cosine: pairs.cosines,
  pearson: pairs.pearsonCorrelations,
  spearman: pairs.spearmanCorrelations,
};

const DISTANCES = {
  continuous: pairs.euclideanDistances,
  binary: pairs.mismatchDistances,
  categorical: pairs.mismatchDistances,
  chi_squared: pairs.chiSquaredDistances,
};

export interface Measure {
  method: keyof typeof COEFFICIENTS | 'euclidean' | 'rbf';
  vars: keyof typeof DISTANCES | null;
  missing: number;
}

interface Kernel {
  k: number;
  alpha: number;
}

export const similarity: Task<Kernel, { layer: Layer; measure: Measure }, Dense> = {
  name: 'similarity',
  run(kernel, { layer, measure }, { progress }) {
    const { X } = layer;
    const { method, vars } = measure;
    const isDistance = method === 'euclidean' || method === 'rbf';
    const overlap = pairs.overlaps(X);
    const needed = leastOverlap(measure, X.cols, isDistance);
    const compare = isDistance ? DISTANCES[vars ?? 'continuous'](X, overlap) : COEFFICIENTS[method](X, overlap);
    const A = pairs.compareAll(X.rows, (i, j) => (overlap(i, j) >= needed ? compare(i, j) : Number.NaN), progress);
    return isDistance ? scaledKernel(A, kernel, layer, progress) : mapStored(A, (r) => Math.min(Math.max(r, 0), 1));
  },
};

/** `vars` belongs to release 0.1.2 of SUMO, and brings that release's slightly laxer rule with it. */
function leastOverlap({ vars, missing }: Measure, features: number, isDistance: boolean): number {
  const share = missing * features;
  if (vars === null) return Math.floor(share) + 1;
  return Math.max(1, isDistance ? share : Math.floor(share));
}

/** exp(−d² / (α μᵢ μⱼ)), where μ is a sample's mean distance to its nearest neighbours. */
function scaledKernel(D: Dense, { k, alpha }: Kernel, { field, samples }: Layer, progress: Progress): Dense {
  const neighbours = roundToEven(k * D.rows);
  if (neighbours === 0) {
    throw invalidParameter(`params.k = ${k} gives no neighbour among the ${D.rows} samples of ${field}. Raise it.`);
  }
  const scales = samples.map((_, i) => {
    progress(1);
    const others = row(D, i).filter((distance, j) => j !== i && !Number.isNaN(distance));
    return mean(others.sort().subarray(0, neighbours));
  });
  return mapStored(D, (distance, i, j) => {
    if (Number.isNaN(distance)) return distance;
    if (i === j) return 1;
    const width = alpha * (scales[i] * scales[j]);
    if (width > 1e-8) return Math.exp(-(distance * distance) / width);
    throw invalidParameter(
      `The kernel has no width between ${quote(samples[i])} and ${quote(samples[j])} in ${field}, since their nearest ` +
        `neighbours are almost the same as they. Raise params.k (now ${k}), or use method "cosine".`,
    );
  });
}
