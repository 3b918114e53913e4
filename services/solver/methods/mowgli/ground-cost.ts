/** What it costs to move mass from one feature to another, and the kernel of the transport that follows from it. */
import { type Dense, mapStored, type Precision, row, withPrecision, zeros } from '../../../core/data/matrix.js';
import { invalidInput } from '../../../core/errors.js';
import { quote } from '../../../core/wording.js';
import { type Distance, type Progress, rowDistance } from '../../numerics/clustering/distances.js';
import { columnNorms, columnSums, combine, exponentials, onSimplex, scaleColumns } from '../../numerics/elementwise.js';
import { gram, transposed } from '../../numerics/products.js';
import { extent } from '../../numerics/statistics/order.js';
import type { GibbsKernel } from '../../numerics/transport.js';
import type { Axis } from '../shared/align.js';
import type { Cost } from './spec.js';

/** Below it, one minus a cosine is rounding error. */
const COSINE_NOISE = 1e-13;

/** The distances between the rows of `points`. */
export function groundCost(points: Dense, cost: Exclude<Cost, 'ones'>, progress: Progress): Dense {
  switch (cost) {
    case 'cosine':
      return cosineCost(transposed(points));
    case 'correlation':
      return cosineCost(lessColumnMeans(transposed(points)));
    case 'sqeuclidean':
      return squaredCost(points);
    case 'euclidean':
      return mapStored(squaredCost(points), Math.sqrt);
    default:
      return fillPairs(zeros(points.rows, points.rows), distanceOf(points, cost), progress);
  }
}

/** exp(−C/(eps·max C)). It overwrites C. */
export function gibbsKernel(C: Dense, eps: number, features: Axis, precision: Precision): GibbsKernel {
  const broken = C.values.findIndex((cost) => !Number.isFinite(cost));
  if (broken >= 0) {
    const pair = [Math.floor(broken / C.cols), broken % C.cols].map((j) => quote(features.labels?.[j] ?? j));
    throw invalidInput(
      `The cost between ${pair.join(' and ')} among ${features.name} is undefined, as a constant feature's ` +
        'correlation is. Leave such features out, or choose another params.cost.',
    );
  }
  const [, largest] = extent(C.values);
  if (largest === 0) {
    throw invalidInput(`All costs between ${features.name} are 0. Choose another params.cost, such as "ones".`);
  }
  const K = withPrecision(exponentials(combine(-1 / (eps * largest), C, 0, C, C), C), precision);
  return { K, transposed: isSymmetric(K) ? K : transposed(K) };
}

function isSymmetric({ rows, values }: Dense): boolean {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < i; j++) if (values[i * rows + j] !== values[j * rows + i]) return false;
  }
  return true;
}

function lessColumnMeans(A: Dense): Dense {
  const totals = columnSums(A);
  return mapStored(A, (value, _, j) => value - totals[j] / A.rows);
}

/** One minus the cosines between the columns of `points`, which it overwrites. */
function cosineCost(points: Dense): Dense {
  const inverseLengths = columnNorms(points).map((length) => 1 / length);
  const C = gram(scaleColumns(points, inverseLengths));
  return fillPairs(C, (i, j) => {
    const cost = 1 - C.values[i * C.cols + j];
    return cost < COSINE_NOISE ? 0 : cost;
  });
}

function squaredCost(points: Dense): Dense {
  // Centring leaves the distances alone and keeps their digits from cancelling.
  const C = gram(transposed(lessColumnMeans(points)));
  const squares = Float64Array.from({ length: C.rows }, (_, i) => C.values[i * C.cols + i]);
  return fillPairs(C, (i, j) => Math.max(squares[i] + squares[j] - 2 * C.values[i * C.cols + j], 0));
}

/** Makes C symmetric with a zero diagonal. `distance` may read the entry (i, j) that it is asked for. */
function fillPairs(C: Dense, distance: Distance, progress?: Progress): Dense {
  const { rows, values } = C;
  for (let i = 0; i < rows; i++) {
    values[i * rows + i] = 0;
    for (let j = 0; j < i; j++) {
      const cost = distance(i, j);
      values[i * rows + j] = cost;
      values[j * rows + i] = cost;
    }
    progress?.(((i + 1) / rows) ** 2);
  }
  return C;
}

function distanceOf(points: Dense, cost: Cost): Distance {
  const sumOver = (of: Dense, term: (a: number, b: number) => number): Distance => {
    return (i, j) => {
      const [a, b] = [row(of, i), row(of, j)];
      let total = 0;
      for (let c = 0; c < a.length; c++) total += term(a[c], b[c]);
      return total;
    };
  };
  switch (cost) {
    case 'chebyshev':
      return rowDistance(points, 'chebyshev');
    case 'canberra':
      return sumOver(points, (a, b) => (a === b ? 0 : Math.abs(a - b) / (Math.abs(a) + Math.abs(b))));
    case 'braycurtis': {
      const [gaps, sizes] = [rowDistance(points, 'manhattan'), sumOver(points, (a, b) => Math.abs(a + b))];
      return (i, j) => gaps(i, j) / sizes(i, j);
    }
    case 'jensenshannon': {
      const shares = transposed(onSimplex(transposed(points)));
      const twice = sumOver(shares, (a, b) => a * Math.log((2 * a) / (a + b)) + b * Math.log((2 * b) / (a + b)));
      return (i, j) => Math.sqrt(Math.max(twice(i, j) / 2, 0));
    }
    default:
      return rowDistance(points, 'manhattan');
  }
}
