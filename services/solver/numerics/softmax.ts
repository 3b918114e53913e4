import type { Dense } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

/** Each row of S ← softmax(scale·row + offsets), in place. Returns the sum of the rows' log-sum-exps. */
export function softmaxRows(S: Dense, { scale = 1, offsets }: { scale?: number; offsets?: Dense } = {}): number {
  return callKernel('softmaxRows', S, scale, offsets);
}
