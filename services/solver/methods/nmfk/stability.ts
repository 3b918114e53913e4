/** Matching up the components of several fits of one rank, and how tightly the matches cluster. */
import { type Dense, row, tabulate, withPrecision, zeros } from '../../../core/data/matrix.js';
import { selectColumns, stackColumns } from '../../../core/data/rearrange.js';
import { silhouettes } from '../../numerics/clustering/index.js';
import { columnNorms, combine, reciprocals, scaleColumns } from '../../numerics/elementwise.js';
import { machineEpsilon } from '../../numerics/model.js';
import { gram, multiply } from '../../numerics/products.js';
import { mean, standardDeviation } from '../../numerics/statistics/index.js';
import { positions } from '../../numerics/statistics/order.js';

const MOST_PASSES = 1000;

/** `matching[p][c]` is the column of fit p that belongs to cluster c. */
export type Matching = Uint32Array[];

/** Entry (p·k + s, q·k + t) is the cosine between column s of fit p and column t of fit q. */
export function cosinesOf(factors: readonly Dense[]): Dense {
  const all = withPrecision(stackColumns(factors), 'float64');
  return gram(scaleColumns(all, reciprocals(columnNorms(all))));
}

/** Matches each fit greedily to the centroids, which start as the first fit, until no column changes its cluster. */
export function matchComponents(cosines: Dense, k: number): Matching {
  let matching = Array.from({ length: cosines.rows / k }, () => positions(k));
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const toCentroids = centroidCosines(cosines, pass === 0 ? matching.slice(0, 1) : matching);
    const before = matching;
    matching = before.map((columns, p) => {
      const similarity = tabulate(k, k, (c, b) => toCentroids.values[c * cosines.cols + p * k + columns[b]]);
      return matchGreedily(similarity).map((b) => columns[b]);
    });
    if (matching.every((columns, p) => columns.every((column, c) => column === before[p][c]))) break;
  }
  return matching;
}

/** A centroid is a sum of unit columns, so its cosine with any column follows from theirs. */
function centroidCosines(cosines: Dense, members: Matching): Dense {
  const [P, k] = [members.length, members[0].length];
  const indices = new Uint32Array(k * P).map((_, at) => (at % P) * k + members[at % P][Math.floor(at / P)]);
  const indptr = positions(k + 1).map((c) => c * P);
  const values = new Float64Array(k * P).fill(1);
  const sums = multiply({ sparse: true, rows: k, cols: cosines.rows, indptr, indices, values }, cosines);
  for (let c = 0; c < k; c++) {
    const own = row(sums, c);
    const length = Math.sqrt(indices.subarray(c * P, (c + 1) * P).reduce((total, j) => total + own[j], 0)) || 1;
    for (let j = 0; j < own.length; j++) own[j] /= length;
  }
  return sums;
}

/** The column for each row: the largest entry left, k times over. Overwrites the similarities. */
function matchGreedily({ rows: k, values }: Dense): Uint32Array {
  const partner = new Uint32Array(k);
  for (let step = 0; step < k; step++) {
    let best = 0;
    for (let at = 1; at < values.length; at++) if (values[at] > values[best]) best = at;
    const [a, b] = [Math.floor(best / k), best % k];
    partner[a] = b;
    for (let t = 0; t < k; t++) values[a * k + t] = values[t * k + b] = Number.NEGATIVE_INFINITY;
  }
  return partner;
}

export interface Silhouettes {
  /** Clusters by fits. */
  all: Dense;
  /** Over the means of the clusters. */
  min: number;
  mean: number;
  std: number;
}

/** Silhouettes by the angle between columns. A single component counts as stable. */
export function scoreMatching(cosines: Dense, matching: Matching, floor = machineEpsilon(cosines)): Silhouettes {
  const [P, k] = [matching.length, matching[0].length];
  const clusters = new Int32Array(P * k);
  for (const [p, columns] of matching.entries())
    for (const [c, column] of columns.entries()) clusters[p * k + column] = c;
  const angle = (i: number, j: number): number => Math.acos(Math.min(cosines.values[i * cosines.cols + j], 1));
  const scores = k === 1 ? new Float64Array(P).fill(1) : silhouettes(clusters, angle, { floor });
  const all = tabulate(k, P, (c, p) => scores[p * k + matching[p][c]]);
  const means = Array.from({ length: k }, (_, c) => mean(all.values.subarray(c * P, (c + 1) * P)));
  return { all, min: Math.min(...means), mean: mean(means), std: standardDeviation(means) };
}

/** The mean of the matched columns, in float64, after column t of fit p is multiplied by `scales[p][t]`. */
export function meanOfMatches(factors: readonly Dense[], matching: Matching, scales: readonly Float64Array[]): Dense {
  const total = zeros(factors[0].rows, factors[0].cols);
  for (const [p, columns] of matching.entries()) {
    const matched = withPrecision(selectColumns(factors[p], columns), 'float64');
    scaleColumns(
      matched,
      Array.from(columns, (t) => scales[p][t]),
    );
    combine(1, total, 1 / factors.length, matched, total);
  }
  return total;
}
