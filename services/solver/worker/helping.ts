/** Runs a batch of tasks that the owner of a run has offered. */
import { dropUnfinishedBatches, leaseBatch } from '../../core/store/batches.js';
import { announce } from '../../core/store/notices.js';
import type { Packed } from '../../core/store/packed.js';
import { type Delivery, MAX_PRIORITY } from '../../core/store/queue.js';
import { type BatchJob, REMOTE_BATCH_SECONDS } from './offers.js';
import type { Seat, Tenant } from './seats.js';
import { type Solver, Work } from './work.js';

/** The next job is fetched this long before a batch ends. Any sooner, it would be kept from idle solvers. */
const FETCH_AHEAD_MS = 200;

/** Returns once the batch has begun or has been turned down. */
export async function takeBatch(solver: Solver, delivery: Delivery): Promise<void> {
  const { store, seats, self } = solver;
  const job = delivery.data as BatchJob;
  const { memoryBytes } = job.run;
  if (job.engine !== self.engine || memoryBytes > self.memoryBytes) return delivery.complete();
  // This solver's own runs come first.
  const tenant: Tenant = {
    lane: 'batches',
    priority: -MAX_PRIORITY - 1,
    memoryBytes,
    maxThreads: job.maxThreads,
    isSuspect: false,
  };
  const seat = await seats.take(tenant, solver.draining);
  let work: Work | undefined;
  try {
    const isLeased = await leaseBatch(store.db, delivery.id, store.config.leaseSeconds);
    if (isLeased) work = new Work(solver, job.attempt, job.run, tenant, delivery.id);
  } finally {
    if (work) void help(work, seat, delivery.id, job);
    else seats.leave(tenant);
  }
  await delivery.complete();
}

async function help(work: Work, seat: Seat, id: string, job: BatchJob): Promise<void> {
  const { db, log } = work.solver.store;
  const { runId } = work.attempt;
  try {
    await compute(work, seat, id, job).catch((err) => {
      if (!work.signal.aborted) log.warn({ err, run: runId }, "Could not run another solver's tasks");
    });
    work.solver.seats.leave(work.tenant);
    await work.ledger.flush();
    // The owner runs what is left, and so meets the error of a task that failed.
    await dropUnfinishedBatches(db, [id]);
    await announce(db, `batches ${runId}`);
  } catch (err) {
    log.warn({ err, run: runId }, 'Could not hand back a batch');
  } finally {
    work.end();
  }
}

async function compute(work: Work, seat: Seat, id: string, job: BatchJob): Promise<void> {
  const { call, blob, indices } = job;
  const key = JSON.stringify(call.path);
  const [entries, checkpoints] = await Promise.all([
    work.cached(blob, () => work.solver.store.blobs.load(blob, { shared: true })),
    job.mayHaveCheckpoints ? work.loadCheckpoints(key, indices) : new Map(),
  ]);
  const data = { ...call, shared: entries.get('shared') as Packed, items: entries.get('items') as Packed };
  const batch = { callId: blob, call: data, indices, checkpoints, seconds: 2 * REMOTE_BATCH_SECONDS };
  const startedAt = performance.now();
  const onProgress = (fraction: number): void => {
    const remaining = ((performance.now() - startedAt) * (1 - fraction)) / fraction;
    if (remaining < FETCH_AHEAD_MS) work.solver.seats.expectRelease(seat);
  };
  const outcome = await work.runBatch(seat, key, batch, onProgress, work.signal);
  work.ledger.addBatch({ id, call: key, indices: outcome.indices }, outcome.outputs);
  work.solver.store.log.debug({ run: work.attempt.runId, tasks: outcome.indices }, "Ran another solver's tasks");
}
