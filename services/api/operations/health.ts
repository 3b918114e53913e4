import { FactordError } from '../../core/errors.js';
import type { Service } from './call.js';

/** Throws unless this process can serve requests now. */
export async function checkReady({ store, closing }: Service): Promise<void> {
  if (closing.aborted) throw new FactordError('unavailable', 'The server is stopping.');
  const reach = (what: string, check: Promise<unknown>): Promise<unknown> =>
    check.catch((cause) =>
      Promise.reject(new FactordError('unavailable', `The ${what} cannot be reached.`, { cause })),
    );
  await reach('database', store.db.$queryRaw`SELECT 1`);
  await Promise.all([reach('queue', store.queue.check()), reach('blob store', store.blobs.check())]);
}
