import { forEachStored, type Matrix } from '../../../core/data/matrix.js';
import { mergeSparse, transpose } from '../../../core/data/rearrange.js';
import { invalidInput } from '../../../core/errors.js';
import { quote } from '../../../core/wording.js';
import { combine, describeEntries } from '../../numerics/elementwise.js';
import { transposed } from '../../numerics/products.js';
import { extent } from '../../numerics/statistics/order.js';

/** Up to the rounding that a computed correlation matrix has. */
export function requireSymmetry(A: Matrix, ids: readonly string[], field: string): void {
  const gaps = A.sparse ? mergeSparse(A, transpose(A), (a, b) => a - b) : combine(1, A, -1, transposed(A));
  // The gaps come in pairs of opposite sign.
  if (describeEntries(gaps).count === 0) return;
  const [least, most] = extent(A.values);
  const tolerance = 1e-6 * Math.max(most, -least);
  forEachStored(gaps, (gap, i, j) => {
    if (Math.abs(gap) <= tolerance) return;
    throw invalidInput(
      `${field} is not symmetric: the two weights between ${quote(ids[i])} and ${quote(ids[j])} differ by ` +
        `${Math.abs(gap)}. Symmetrise it, and keep its rows and columns in one order.`,
    );
  });
}
