/** Blobs are written before the rows that name them and deleted after, so a crash can leave some that nothing names. */
import { asRun, hasEnded } from './records.js';
import type { Store } from './store.js';

const PAGE = 500;

interface Listed {
  key: string;
  owner: string;
}

export async function collectOrphans(store: Store, stopped: AbortSignal): Promise<void> {
  // A young blob's row may be about to commit.
  const cutoff = Date.now() - store.config.orphanSeconds * 1000;
  const page: Listed[] = [];
  for await (const blob of store.blobs.list()) {
    if (stopped.aborted) return;
    if (blob.modified.getTime() < cutoff && page.push(blob) === PAGE) await discardUnnamed(store, page.splice(0));
  }
  if (page.length > 0) await discardUnnamed(store, page);
}

async function discardUnnamed({ db, blobs, log }: Store, listed: Listed[]): Promise<void> {
  const where = { id: { in: listed.map(({ owner }) => owner) } };
  const datasets = await db.dataset.findMany({ where, select: { blob: true, indexBlob: true } });
  const runs = (await db.run.findMany({ where })).map(asRun);
  const named = new Set([
    ...datasets.flatMap(({ blob, indexBlob }) => [blob, indexBlob]),
    ...runs.map(({ result }) => result?.blob),
  ]);
  const atWork = new Set(runs.filter((run) => !hasEnded(run)).map(({ id }) => id));
  const orphans = listed.filter(({ key, owner }) => !named.has(key) && !atWork.has(owner)).map(({ key }) => key);
  await blobs.discard(orphans);
  if (orphans.length > 0) log.info({ count: orphans.length }, 'Collected orphaned blobs');
}
