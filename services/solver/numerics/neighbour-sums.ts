import { type Dense, precisionOf, type Sparse, zeros } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

/** A·F, as `multiply` gives it, but quicker where the rows of A are as short as a graph's. `into` must not be F. */
export function neighbourSums(A: Sparse, F: Dense, into: Dense = zeros(A.rows, F.cols, precisionOf(A))): Dense {
  callKernel('multiplyShortRows', A, F, into);
  return into;
}
