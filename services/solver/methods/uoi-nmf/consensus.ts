/** From the bases of all resamples to one for each dense cluster of them. All in float64. */
import { column, type Dense, dense, fromRows, row, withPrecision } from '../../../core/data/matrix.js';
import { selectRows, stackRows } from '../../../core/data/rearrange.js';
import { FactordError } from '../../../core/errors.js';
import { dbscan } from '../../numerics/clustering/dbscan.js';
import { type Distance, type Progress, rowDistance } from '../../numerics/clustering/distances.js';
import { clusterMembers } from '../../numerics/clustering/labels.js';
import { columnNorms, columnSums, reciprocals, scaleColumns } from '../../numerics/elementwise.js';
import { multiplyByTranspose, transposed } from '../../numerics/products.js';
import { argmin, median, positions } from '../../numerics/statistics/order.js';
import type { UoiNmfSettings } from './settings.js';

export interface Consensus {
  /** With use_dissimilarity: Γ for each rank, and the rank of the least. */
  choice: { dissimilarity: number[]; rank: number } | null;
  samples: Dense;
  /** Where each sample comes from, as `rank_4/resample_2/basis_1`. */
  origins: string[];
  labels: Int32Array;
  components: Dense;
}

/** `fitted` holds for each rank the bases as rows, resample after resample. */
export function findConsensus(fitted: readonly Dense[], settings: UoiNmfSettings, progress: Progress): Consensus {
  const { ranks, n_boots } = settings;
  const gammas = settings.use_dissimilarity
    ? fitted.map((bases, r) => dissimilarity(unitRows(bases), ranks[r], () => progress(r / ranks.length / 2)))
    : null;
  const used = gammas ? [argmin(gammas)] : Array.from(ranks.keys());
  const stacked = unitRows(stackRows(used.map((r) => fitted[r])));
  const origins = used.flatMap((r) => originsAt(ranks[r], n_boots));
  const kept = positions(stacked.rows).filter((i) => row(stacked, i).some((x: number) => x > 0));
  const samples = selectRows(stacked, kept);
  const labels = dbscan(samples.rows, distanceOf(samples, settings), {
    radius: settings.db_eps,
    minSamples: settings.db_min_samples,
    progress: (fraction) => progress((1 + fraction) / 2),
  });
  return {
    choice: gammas && { dissimilarity: gammas, rank: ranks[used[0]] },
    samples,
    origins: Array.from(kept, (i) => origins[i]),
    labels,
    components: centres(samples, labels, settings),
  };
}

function originsAt(rank: number, resamples: number): string[] {
  const origin = (i: number): string => `rank_${rank}/resample_${Math.floor(i / rank) + 1}/basis_${(i % rank) + 1}`;
  return Array.from(positions(rank * resamples), origin);
}

/** Rows of zeros stay so, which gives them the cosine 0 with everything. */
function unitRows(A: Dense): Dense {
  const columns = transposed(withPrecision(A, 'float64'));
  return transposed(scaleColumns(columns, reciprocals(columnNorms(columns))));
}

function band({ cols, values }: Dense, first: number, end: number): Dense {
  return dense(end - first, cols, values.subarray(first * cols, end * cols));
}

/** Γ: one minus the cosine of a basis with its best match in another resample, averaged over bases and resamples. */
function dissimilarity(unit: Dense, k: number, tick: () => void): number {
  const resamples = unit.rows / k;
  let matches = 0;
  for (let b = 0; b < resamples; b++) {
    const { values: cosines } = multiplyByTranspose(unit, band(unit, b * k, (b + 1) * k));
    for (let i = 0; i < unit.rows; i++) {
      if (Math.floor(i / k) !== b) matches += Math.max(...cosines.subarray(i * k, (i + 1) * k));
    }
    tick();
  }
  return Math.max(1 - matches / (unit.rows * (resamples - 1)), 0);
}

function distanceOf(unit: Dense, { db_metric, db_metric_params }: UoiNmfSettings): Distance {
  if (db_metric !== 'euclidean' && db_metric !== 'cosine') return rowDistance(unit, db_metric, db_metric_params?.p);
  // DBSCAN asks row by row, so one product gives the cosines of the next rows with all others.
  const BAND = 128;
  let [first, end, cosines] = [0, 0, unit];
  return (i, j) => {
    if (i < first || i >= end) {
      [first, end] = [i, Math.min(i + BAND, unit.rows)];
      cosines = transposed(multiplyByTranspose(unit, band(unit, first, end)));
    }
    const gap = Math.max(1 - cosines.values[(i - first) * unit.rows + j], 0);
    return db_metric === 'cosine' ? gap : Math.sqrt(2 * gap);
  };
}

function centres(samples: Dense, labels: Int32Array, { cons_meth, db_eps, db_min_samples }: UoiNmfSettings): Dense {
  const found = clusterMembers(labels).map((members) => {
    const cluster = selectRows(samples, members);
    if (cons_meth === 'mean') return columnSums(cluster);
    return Float64Array.from(positions(cluster.cols), (j) => median(column(cluster, j)));
  });
  if (found.length === 0) {
    throw new FactordError(
      'numerical_failure',
      `None of the ${samples.rows} bases has ${db_min_samples} neighbours within ${db_eps}, so no component recurs. ` +
        'Raise db_eps, or lower db_min_samples.',
    );
  }
  if (found.some((centre) => centre.every((x) => x === 0))) {
    throw new FactordError(
      'numerical_failure',
      'The median of a cluster is zero on every feature, since its bases hardly overlap. Lower db_eps, or use cons_meth "mean".',
    );
  }
  return unitRows(fromRows(found));
}
