import { dense, type Floats } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

/** As `topK`, for long rows that are ranked many times. Among equal values the earlier or the later one wins. */
export function largestFirst(values: Floats, count: number, winner: 'earlier' | 'later' = 'earlier'): Uint32Array {
  const best = new Uint32Array(Math.min(count, values.length));
  callKernel('largestFirst', dense(1, values.length, values), winner === 'later', best);
  return best;
}
