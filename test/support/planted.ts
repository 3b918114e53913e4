import { mapStored, tabulate, withPrecision } from '../../services/core/data/matrix.js';
import { multiply } from '../../services/solver/numerics/products.js';
import { randomStream } from '../../services/solver/numerics/random.js';

/** A product of two sparse-ish positive factors, each entry then scaled by up to 1 ± noise. */
export function planted(rows, cols, k, { noise = 0.2, seed = 1, precision = 'float64' } = {}) {
  const random = randomStream(seed, 'planted');
  const W = tabulate(rows, k, () => 0.01 + random.gamma(0.5));
  const H = tabulate(k, cols, () => 0.01 + random.gamma(0.5));
  const exact = multiply(W, H);
  const X = mapStored(exact, (x) => x * (1 + noise * (2 * random.uniform() - 1)));
  return { X: withPrecision(X, precision), W, H, exact };
}
