/** Features reduced to one byte a value, as histogram gradient boosting reads them. */
import { column, type Dense, type Floats, forEachStored } from '../../../core/data/matrix.js';

export interface Bins {
  samples: number;
  /** For each feature, the upper ends of all its bins but the last. */
  cuts: Float64Array[];
  /** The most bins that a feature has. It is also the byte of a missing value. */
  count: number;
  /** Bytes, samples by features, with each row padded to whole vectors. */
  packed: Uint32Array;
}

const MOST_BINS = 255;
const FEATURE_ALIGNMENT = 16;

/** `X` is samples by features, NaN where missing. */
export function binFeatures(X: Dense, leastInBin = 3): Bins {
  const stride = FEATURE_ALIGNMENT * Math.ceil(X.cols / FEATURE_ALIGNMENT);
  const bytes = new Uint8Array(X.rows * stride);
  const cuts = Array.from({ length: X.cols }, (_, f) => findCuts(column(X, f), leastInBin));
  const count = cuts.reduce((most, { length }) => Math.max(most, length + 1), 1);
  forEachStored(X, (value, i, f) => {
    bytes[i * stride + f] = Number.isNaN(value) ? count : binOf(value, cuts[f]);
  });
  return { samples: X.rows, cuts, count, packed: new Uint32Array(bytes.buffer) };
}

/** Midpoints between neighbouring distinct values, leaving out those that would make too many bins or too small ones. */
function findCuts(values: Floats, leastInBin: number): Float64Array {
  const sorted = new Float64Array(values).filter((x) => !Number.isNaN(x)).sort();
  const distinct = sorted.reduce((count, x, i) => count + Number(x !== sorted[i - 1]), 0);
  const size = distinct > MOST_BINS ? Math.max(leastInBin, sorted.length / MOST_BINS) : leastInBin;
  const cuts: number[] = [];
  for (let i = 1, first = 0; i <= sorted.length - leastInBin && cuts.length < MOST_BINS - 1; i++) {
    if (i - first < size || sorted[i] === sorted[i - 1]) continue;
    cuts.push(sorted[i - 1] / 2 + sorted[i] / 2);
    first = i;
  }
  return Float64Array.from(cuts);
}

function binOf(value: number, cuts: Float64Array): number {
  let [low, high] = [0, cuts.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (value <= cuts[middle]) high = middle;
    else low = middle + 1;
  }
  return low;
}
