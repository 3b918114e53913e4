/** Seeded synthetic matrices. */
import { type Dense, mapStored, type Sparse, tabulate } from '../../services/core/data/matrix.js';
import { sampleModel } from '../../services/solver/numerics/model.js';
import { multiplyByTranspose } from '../../services/solver/numerics/products.js';
import { type Random, randomStream } from '../../services/solver/numerics/random.js';

function plantedFactors(rows: number, cols: number, k: number, random: Random): [Dense, Dense] {
  return [tabulate(rows, k, () => random.gamma(0.5)), tabulate(cols, k, () => random.gamma(0.5))];
}

/** Rank k, each entry then scaled by up to ±30%. */
export function plantedDense(rows: number, cols: number, k: number): Dense {
  const random = randomStream(1, 'dense');
  const [W, F] = plantedFactors(rows, cols, k, random);
  return mapStored(multiplyByTranspose(W, F), (x) => x * (0.7 + 0.6 * random.uniform()));
}

/** Rank k at entries drawn evenly with that density, and zero elsewhere. */
export function evenlySparse(rows: number, cols: number, k: number, density: number): Sparse {
  const random = randomStream(1, 'sparse');
  const indptr = new Uint32Array(rows + 1);
  const room = new Uint32Array(1.1 * density * rows * cols + 1000);
  const gap = (): number => Math.floor(Math.log(1 - random.uniform()) / Math.log(1 - density));
  let stored = 0;
  for (let i = 0; i < rows; indptr[++i] = stored) for (let j = gap(); j < cols; j += 1 + gap()) room[stored++] = j;
  const indices = room.subarray(0, stored);
  const pattern: Sparse = { sparse: true, rows, cols, indptr, indices, values: new Float64Array(stored) };
  return sampleModel(pattern, ...plantedFactors(rows, cols, k, random));
}

/** Draws positions with probabilities in proportion to the weights. */
function sampler(weights: ArrayLike<number>, random: Random): () => number {
  const bounds = Float64Array.from(weights);
  for (let i = 1; i < bounds.length; i++) bounds[i] += bounds[i - 1];
  return () => {
    const target = random.uniform() * bounds[bounds.length - 1];
    let low = 0;
    for (let high = bounds.length - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (bounds[middle] > target) high = middle;
      else low = middle + 1;
    }
    return low;
  };
}

interface Mixture {
  rows: number;
  cols: number;
  /** The number of topics, programs or signatures that the rows mix. */
  sources: number;
  /** The median total of a row. */
  total: number;
  /** The gamma shapes of a row's mix and of a source's departure from Zipf's law: the lower, the more uneven. */
  unevenness: { mix: number; source: number };
}

/** Counts as a topic model makes them: rows of unequal totals, and columns whose frequencies follow Zipf's law. */
export function mixtureCounts({ rows, cols, sources, total, unevenness }: Mixture): Sparse {
  const random = randomStream(1, 'mixture');
  const ranks = random.permutation(cols);
  const source = () => Array.from(ranks, (rank) => random.gamma(unevenness.source) / (rank + 10));
  const drawFrom = Array.from({ length: sources }, () => sampler(source(), random));
  const [indptr, counts] = [new Uint32Array(rows + 1), new Uint32Array(cols)];
  const [indices, values]: number[][] = [[], []];
  for (let i = 0; i < rows; indptr[++i] = indices.length) {
    const mix = drawFrom.map(() => random.gamma(unevenness.mix) + 1e-12);
    const drawSource = sampler(mix, random);
    for (let left = total * Math.exp(random.normal() / 2); left > 0; left--) counts[drawFrom[drawSource()]()]++;
    for (let j = 0; j < cols; counts[j++] = 0) {
      if (counts[j] === 0) continue;
      indices.push(j);
      values.push(counts[j]);
    }
  }
  return { sparse: true, rows, cols, indptr, indices: Uint32Array.from(indices), values: Float64Array.from(values) };
}
