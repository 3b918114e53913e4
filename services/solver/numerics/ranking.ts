import { dense, type Floats } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

/** As `topK`, which needs no native code, for long rows that are ranked often. The earlier or later of equals wins. */
export function largestFirst(values: Floats, count: number, winner: 'earlier' | 'later' = 'earlier'): Uint32Array {
  const best = new Uint32Array(Math.min(count, values.length));
  callKernel('largestFirst', dense(1, values.length, values), winner === 'later', best);
  return best;
}
