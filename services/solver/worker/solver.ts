/** The solver role: takes jobs from each lane of the queue whenever it has room for them. */
import { setMaxListeners } from 'node:events';
import { pause } from '../../core/async.js';
import { VERSION } from '../../core/package.js';
import { newId } from '../../core/store/ids.js';
import { type Consumer, LANES, type Lane } from '../../core/store/queue.js';
import type { Store } from '../../core/store/store.js';
import { collectLessOften } from '../../core/threads.js';
import { takeRun } from './admission.js';
import { DataCache } from './cache.js';
import { startHeartbeat } from './heartbeat.js';
import { takeBatch } from './helping.js';
import type { ThreadPool } from './pool.js';
import { Seats } from './seats.js';
import type { Solver } from './work.js';

/** After the time to drain, how long stopped work gets to write itself back to the queue. */
const HAND_BACK_MS = 3000;

export interface RunningSolver {
  threads: number;
  kernels: string;
  /** Each run saves its work at its next chance and returns to the queue. */
  stop(): Promise<void>;
}

export async function startSolver(store: Store, pool: ThreadPool): Promise<RunningSolver> {
  const { threads, memoryMb, drainSeconds } = store.config;
  const memoryBytes = memoryMb * 2 ** 20;
  const kernels = await pool.kernels;
  collectLessOften();
  const [draining, halted] = [new AbortController(), new AbortController()];
  setMaxListeners(0, draining.signal, halted.signal);
  const solver: Solver = {
    store,
    self: { id: newId('solver'), engine: `${VERSION} ${kernels}`, threads, memoryBytes },
    engine: { version: VERSION, kernels },
    seats: new Seats(threads, memoryBytes),
    pool,
    cache: new DataCache(memoryBytes / 4),
    peers: [],
    works: new Set(),
    draining: draining.signal,
    halted: halted.signal,
  };
  const stopHeartbeat = await startHeartbeat(solver);
  const consumers = await Promise.all(LANES.map((lane) => store.queue.consume(lane)));
  const admitting = new Set<Promise<void>>();
  for (const [i, lane] of LANES.entries()) void consume(solver, lane, consumers[i], admitting);

  async function untilIdle(milliseconds: number): Promise<void> {
    const idle = new AbortController();
    void Promise.allSettled(admitting)
      .then(() => Promise.all([...solver.works].map(({ ended }) => ended)))
      .then(() => idle.abort());
    await pause(milliseconds, idle.signal);
  }

  async function stop(): Promise<void> {
    draining.abort();
    pool.drain();
    await Promise.all([
      untilIdle(drainSeconds * 1000),
      ...consumers.map((consumer) => consumer.close().catch(() => {})),
    ]);
    halted.abort();
    for (const work of solver.works) work.stop();
    await untilIdle(HAND_BACK_MS);
    await Promise.all([stopHeartbeat(), pool.close()]);
  }
  return { threads, kernels, stop };
}

async function consume(solver: Solver, lane: Lane, consumer: Consumer, admitting: Set<Promise<void>>): Promise<void> {
  const { seats, draining, store } = solver;
  const take = lane === 'batches' ? takeBatch : takeRun;
  while (!draining.aborted) {
    try {
      await seats.untilOpen(lane, draining);
      const delivery = await consumer.next();
      if (!delivery || draining.aborted) continue;
      // A run may have moved in during the wait, and the job may be a batch of that very run.
      const admission = seats.isOpen(lane) ? take(solver, delivery) : delivery.giveBack();
      admitting.add(admission);
      await admission.finally(() => admitting.delete(admission));
    } catch (err) {
      if (!draining.aborted) store.log.warn({ err, lane }, 'Could not take a job');
      await pause(500, draining);
    }
  }
}
