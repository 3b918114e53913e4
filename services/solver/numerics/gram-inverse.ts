import { copy, type Dense, zeros } from '../../core/data/matrix.js';
import { symmetricEigen } from './decompositions.js';
import { scaleColumns } from './elementwise.js';
import { multiplyByTranspose } from './products.js';

/** The pseudo-inverse of the float64 Gram matrix of unit columns. It is quick enough to call in every iteration. */
export function invertUnitGram(G: Dense): Dense {
  const inverse = sweep(G, 1e-10);
  if (inverse) return inverse;
  const { values, vectors } = symmetricEigen(G);
  const inverses = values.map((value) => (value > 1e-12 * values[0] ? 1 / value : 0));
  return multiplyByTranspose(scaleColumns(copy(vectors), inverses), vectors);
}

/** Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix. Null at a smaller pivot. */
function sweep(G: Dense, leastPivot: number): Dense | null {
  const n = G.rows;
  const inverse = zeros(n, n);
  const a = inverse.values;
  a.set(G.values);
  for (let k = 0; k < n; k++) {
    const pivot = a[k * n + k];
    if (!(pivot > leastPivot)) return null;
    a[k * n + k] = 1;
    for (let j = 0; j < n; j++) a[k * n + j] /= pivot;
    for (let i = 0; i < n; i++) {
      if (i === k) continue;
      const multiple = a[i * n + k];
      a[i * n + k] = 0;
      for (let j = 0; j < n; j++) a[i * n + j] -= multiple * a[k * n + j];
    }
  }
  return inverse;
}
