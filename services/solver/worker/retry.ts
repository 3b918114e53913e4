import { pause } from '../../core/async.js';
import { FactordError } from '../../core/errors.js';
import { toFailure } from '../../core/failure.js';

/** For an error that nothing explains, such as a deadlock or a connection that broke in an unusual way. */
const TRIES_IN_DOUBT = 4;

/** Repeats `work` while the database or the blob store cannot be reached, for at most `seconds`. */
export async function patiently<T>(
  work: () => Promise<T>,
  signal: AbortSignal,
  seconds = Number.POSITIVE_INFINITY,
): Promise<T> {
  const deadline = Date.now() + seconds * 1000;
  let doubts = 0;
  for (let delay = 50; ; delay = Math.min(2 * delay, 1000)) {
    try {
      return await work();
    } catch (error) {
      const mayPass =
        toFailure(error).code === 'unavailable' || (!(error instanceof FactordError) && ++doubts < TRIES_IN_DOUBT);
      if (!mayPass || signal.aborted || Date.now() > deadline) throw error;
      await pause(delay, signal);
    }
  }
}
