import { pause } from '../../core/async.js';
import { toFailure } from '../../core/failure.js';

/** Repeats `work` while the database or the blob store cannot be reached, for at most `seconds`. */
export async function patiently<T>(
  work: () => Promise<T>,
  signal: AbortSignal,
  seconds = Number.POSITIVE_INFINITY,
): Promise<T> {
  const deadline = Date.now() + seconds * 1000;
  for (let delay = 50; ; delay = Math.min(2 * delay, 1000)) {
    try {
      return await work();
    } catch (error) {
      if (toFailure(error).code !== 'unavailable' || signal.aborted || Date.now() > deadline) throw error;
      await pause(delay, signal);
    }
  }
}
