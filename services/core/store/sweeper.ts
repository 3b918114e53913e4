/** Makes up for whatever a crash interrupted. Every process sweeps; the steps are safe side by side. */
import { repeat } from '../async.js';
import type { Failure } from '../failure.js';
import { inSeconds } from './database.js';
import { dispatchRuns, endRun, ownedBy, requeueRun, unfinished } from './lifecycle.js';
import { collectOrphans } from './orphans.js';
import type { Store } from './store.js';

export function startSweeper(store: Store): () => Promise<void> {
  const { leaseSeconds, orphanSeconds } = store.config;
  const note = (err: unknown): void => store.log.warn({ err }, 'The sweep failed');
  const stops = [
    repeat(leaseSeconds * 200, sweeper(store), note),
    repeat(orphanSeconds * 1000, (stopped) => collectOrphans(store, stopped), note),
  ];
  return async () => void (await Promise.all(stops.map((stop) => stop())));
}

function sweeper(store: Store): () => Promise<void> {
  let lastAt = Date.now();
  return async () => {
    await endOverdue(store);
    // Whatever held up this process, such as a suspended machine, may have held up the solvers' heartbeats too.
    const wasHeldUp = Date.now() - lastAt > store.config.leaseSeconds * 800;
    if (!wasHeldUp) await recoverAbandoned(store);
    await restoreJobs(store);
    await store.db.$executeRaw`DELETE FROM solvers WHERE alive_until < now() - interval '1 hour'`;
    lastAt = Date.now();
  };
}

export function deadlineFailure(seconds: number): Failure {
  const remedy = 'Raise timeout_seconds, or ask for less work.';
  return { code: 'deadline_exceeded', detail: `The run did not end within ${seconds} s of its start. ${remedy}` };
}

/** A solver ends its own runs on time. This is for those that have none at their deadline. */
async function endOverdue(store: Store): Promise<void> {
  const runs = await store.db.$queryRaw<{ id: string; seconds: number }[]>`
    SELECT id, timeout_seconds AS seconds FROM runs
    WHERE status IN ('queued', 'running') AND started_at + make_interval(secs => timeout_seconds) < now()`;
  for (const { id, seconds } of runs) {
    await endRun(store, unfinished(id), { status: 'failed', error: deadlineFailure(seconds) });
  }
}

async function recoverAbandoned(store: Store): Promise<void> {
  // No solver could renew its leases while the database was down, so after a restart each gets the time to do so.
  const runs = await store.db.$queryRaw<{ id: string; attempts: number; crashes: number }[]>`
    SELECT id, attempts, crashes FROM runs
    WHERE status = 'running' AND due_at < now()
      AND pg_postmaster_start_time() < ${inSeconds(-store.config.leaseSeconds)}`;
  for (const { id, attempts, crashes } of runs) {
    store.log.warn({ run: id, attempt: attempts }, 'A run has lost its solver');
    const where = ownedBy({ runId: id, number: attempts });
    if (crashes + 1 < store.config.maxCrashes) await requeueRun(store, where, { crashed: true });
    else await endRun(store, where, { status: 'failed', error: crashFailure(crashes + 1) });
  }
}

function crashFailure(crashes: number): Failure {
  return {
    code: 'solver_crashed',
    detail:
      `The solver died ${crashes} times in a row while it ran this run. ` +
      "It may have run out of memory: try less data or a solver with more, and see the solver's log.",
  };
}

/** Offers each queued run's job again, less and less often, in case it was never written or has been lost. */
async function restoreJobs(store: Store): Promise<void> {
  const runs = await store.db.$queryRaw<{ id: string }[]>`
    UPDATE runs SET due_at = least(now() + (now() - created_at), ${inSeconds(3 * store.config.leaseSeconds)})
    WHERE id IN (
      SELECT id FROM runs WHERE status = 'queued' AND due_at < now()
      ORDER BY due_at LIMIT 200 FOR NO KEY UPDATE SKIP LOCKED)
    RETURNING id`;
  await dispatchRuns(
    store,
    runs.map(({ id }) => id),
  );
}
