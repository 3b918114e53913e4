import { type Dense, row, zeros } from '../../../core/data/matrix.js';
import { standardize } from '../statistics/moments.js';

/** The distance of two samples, by their positions. */
export type Distance = (i: number, j: number) => number;

/** The distances of all pairs i < j, row after row, as SciPy's `pdist` gives them. */
export interface Condensed {
  size: number;
  values: Float64Array;
}

/** Called with the share of the work done; `context.progress` fits, and lets a run be cancelled. */
export type Progress = (fraction: number) => void;

export const METRICS = [
  'euclidean',
  'sqeuclidean',
  'manhattan',
  'chebyshev',
  'minkowski',
  'cosine',
  'angular',
  'correlation',
] as const;

export type Metric = (typeof METRICS)[number];

/** Where the pair of two different samples lies in `Condensed.values`. */
export function pairIndex(size: number, i: number, j: number): number {
  return i < j ? i * size - (i * (i + 1)) / 2 + j - i - 1 : pairIndex(size, j, i);
}

export function condense(size: number, distance: Distance, progress?: Progress): Condensed {
  const values = new Float64Array((size * (size - 1)) / 2);
  for (let i = 0, at = 0; i < size - 1; i++) {
    for (let j = i + 1; j < size; j++) values[at++] = distance(i, j);
    progress?.(at / values.length);
  }
  return { size, values };
}

/**
 * Distances between the rows of `points`. `cosine` and `correlation` are 1 minus that similarity, which is 0 for a
 * zero or constant row; `angular` is the angle in radians; `power` is the exponent of `minkowski`.
 */
export function rowDistance(points: Dense, metric: Metric = 'euclidean', power = 2): Distance {
  const { cols, values } = points;
  const fold = (step: (total: number, gap: number) => number): Distance => {
    return (i, j) => {
      let total = 0;
      for (let c = 0; c < cols; c++) total = step(total, Math.abs(values[i * cols + c] - values[j * cols + c]));
      return total;
    };
  };
  switch (metric) {
    case 'sqeuclidean':
      return (i, j) => squaredDistance(points, i, points, j);
    case 'euclidean':
      return (i, j) => Math.sqrt(squaredDistance(points, i, points, j));
    case 'manhattan':
      return fold((total, gap) => total + gap);
    case 'chebyshev':
      return fold(Math.max);
    case 'minkowski': {
      const sumOfPowers = fold((total, gap) => total + gap ** power);
      return (i, j) => sumOfPowers(i, j) ** (1 / power);
    }
    default: {
      const cosine = rowCosine(points, metric === 'correlation');
      return metric === 'angular' ? (i, j) => Math.acos(cosine(i, j)) : (i, j) => 1 - cosine(i, j);
    }
  }
}

/** ‖row i of A − row j of B‖² */
export function squaredDistance(A: Dense, i: number, B: Dense, j: number): number {
  const { cols, values: a } = A;
  const b = B.values;
  let total = 0;
  for (let c = 0; c < cols; c++) {
    const gap = a[i * cols + c] - b[j * cols + c];
    total += gap * gap;
  }
  return total;
}

function rowCosine(points: Dense, centred: boolean): (i: number, j: number) => number {
  const { rows, cols } = points;
  const unit = zeros(rows, cols).values;
  for (let i = 0; i < rows; i++) {
    const x = centred ? standardize(row(points, i)) : new Float64Array(row(points, i));
    const length = Math.sqrt(x.reduce((total, value) => total + value * value, 0)) || 1;
    for (let c = 0; c < cols; c++) unit[i * cols + c] = x[c] / length;
  }
  return (i, j) => {
    let total = 0;
    for (let c = 0; c < cols; c++) total += unit[i * cols + c] * unit[j * cols + c];
    return Math.min(Math.max(total, -1), 1);
  };
}
