/** The fits on which `nmf` races its peers. */
import { type Matrix, mapStored, type Sparse, toDense, withPrecision } from '../../services/core/data/matrix.js';
import { transpose } from '../../services/core/data/rearrange.js';
import { scaled, sum } from '../../services/solver/numerics/elementwise.js';
import { lineLengths, lineTotals } from '../../services/solver/numerics/statistics/lines.js';
import { digits } from './digits.js';
import { mixtureCounts, plantedDense } from './workloads.js';

export interface Workload {
  make(): Matrix;
  k: number;
  loss: 'frobenius' | 'kullback-leibler';
}

const text = (rows: number): Sparse =>
  mixtureCounts({ rows, cols: 10_000, sources: 40, total: 120, unevenness: { mix: 0.05, source: 0.1 } });
const cells = (rows: number): Sparse =>
  mixtureCounts({ rows, cols: 2000, sources: 25, total: 500, unevenness: { mix: 0.15, source: 0.5 } });

/** Mutation types by tumours. */
function signatures(): Matrix {
  const tumours = mixtureCounts({
    rows: 500,
    cols: 96,
    sources: 5,
    total: 3000,
    unevenness: { mix: 0.5, source: 0.4 },
  });
  return transpose(toDense(tumours));
}

function tfIdf(counts: Sparse): Sparse {
  const documents = lineTotals(counts, 'columns', () => 1);
  const weighted = mapStored(counts, (count, _, j) => count * (1 + Math.log(counts.rows / documents[j])));
  const lengths = lineLengths(weighted, 'rows');
  return mapStored(weighted, (weight, i) => weight / lengths[i]);
}

function logNormalized(counts: Sparse): Sparse {
  const totals = lineTotals(counts, 'rows');
  return mapStored(counts, (count, i) => Math.log1p((1e4 * count) / totals[i]));
}

/** scikit-learn's start has the units of X. At a mean of 25 it mistakes its first step for convergence, far from a fit. */
const withUnitMean = (X: Matrix): Matrix => scaled(X.values.length / sum(X), X);

const [FROBENIUS, KL] = ['frobenius', 'kullback-leibler'] as const;

export const WORKLOADS: Record<string, Workload> = {
  digits: { make: digits, k: 20, loss: FROBENIUS },
  'digits-kl': { make: () => withPrecision(digits(), 'float32'), k: 10, loss: KL },
  text: { make: () => tfIdf(text(15_000)), k: 30, loss: FROBENIUS },
  'text-kl': { make: () => text(5000), k: 10, loss: KL },
  cells: { make: () => logNormalized(cells(8000)), k: 20, loss: FROBENIUS },
  'cells-kl': { make: () => cells(2500), k: 10, loss: KL },
  planted: { make: () => withUnitMean(plantedDense(5000, 1000, 20)), k: 20, loss: FROBENIUS },
  'planted-100': { make: () => withUnitMean(plantedDense(1000, 500, 100)), k: 100, loss: FROBENIUS },
  signatures: { make: signatures, k: 5, loss: FROBENIUS },
  'signatures-kl': { make: signatures, k: 5, loss: KL },
};
