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
