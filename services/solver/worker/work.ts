/** What this solver does for one attempt of a run: all of it if it owns the run, or one batch for another solver. */
import { setMaxListeners } from 'node:events';
import { FactordError } from '../../core/errors.js';
import type { Entries } from '../../core/store/container.js';
import type { Attempt } from '../../core/store/lifecycle.js';
import type { Packed } from '../../core/store/packed.js';
import type { Engine } from '../../core/store/records.js';
import type { Capacity } from '../../core/store/solvers.js';
import type { Store } from '../../core/store/store.js';
import type { DataCache } from './cache.js';
import type { ComputeThread } from './compute-thread.js';
import { Ledger } from './ledger.js';
import type { ThreadPool } from './pool.js';
import type { BatchOutcome, BatchUnit, Message, RunSettings } from './protocol.js';
import { patiently } from './retry.js';
import type { Seat, Seats, Tenant } from './seats.js';

/** The parts of a solver process that all of its work shares. */
export interface Solver {
  store: Store;
  self: Capacity;
  engine: Engine;
  seats: Seats;
  pool: ThreadPool;
  cache: DataCache;
  /** The other solvers that were alive at the last heartbeat. */
  peers: Capacity[];
  works: Set<Work>;
  /** Aborts when the solver begins to stop, and `halted` when it can wait no longer. */
  draining: AbortSignal;
  halted: AbortSignal;
}

export const interruption = (): FactordError => new FactordError('cancelled', 'The work was interrupted.');

export class Work {
  readonly ledger: Ledger;
  /** The last seen duration of a task, by its name. */
  readonly taskSeconds = new Map<string, number>();
  readonly ended: Promise<void>;
  private readonly stopper = new AbortController();
  readonly signal = this.stopper.signal;
  private readonly stopListening: () => void;
  private markEnded = (): void => {};

  constructor(
    readonly solver: Solver,
    readonly attempt: Attempt,
    readonly run: RunSettings,
    readonly tenant: Tenant,
    /** The batch that is done for another solver. */
    readonly batchId?: string,
  ) {
    setMaxListeners(0, this.signal);
    // The owner shows that a young run is alive, so a helper reports at the slowest pace from the start.
    const startedAt = batchId ? 0 : run.startedAt;
    this.ledger = new Ledger(solver.store, attempt, startedAt, solver.halted, {
      superseded: () => this.stop(),
      saved: () => {
        tenant.isSuspect = false;
      },
    });
    this.ended = new Promise((resolve) => {
      this.markEnded = resolve;
    });
    this.stopListening = solver.store.notices.on(`ended ${attempt.runId}`, (isCertain) => isCertain && this.stop());
    solver.works.add(this);
    solver.cache.trim(solver.seats.freeBytes + tenant.memoryBytes);
  }

  stop(reason: Error = interruption()): void {
    this.stopper.abort(reason);
  }

  end(): void {
    this.stop();
    this.stopListening();
    this.ledger.close();
    this.solver.works.delete(this);
    this.solver.seats.leave(this.tenant);
    this.markEnded();
  }

  /** Uses the blob store, waiting out a short outage. */
  withBlobs<T>(use: () => Promise<T>): Promise<T> {
    return patiently(use, this.signal, this.solver.store.config.retrySeconds);
  }

  cached(key: string, load: () => Promise<Entries>): Promise<Entries> {
    return this.withBlobs(() => this.solver.cache.get(key, load));
  }

  /** Reads saved work. What cannot be read is computed again. */
  loadSaved(blob: string, wanted: (name: string) => boolean): Promise<Entries> {
    const { blobs, log } = this.solver.store;
    return this.withBlobs(() => blobs.load(blob, { wanted })).catch((err) => {
      log.warn({ err, run: this.attempt.runId }, 'Could not read saved work');
      return new Map();
    });
  }

  async loadCheckpoints(call: string, tasks: number[]): Promise<Map<string, Packed>> {
    const where = { runId: this.attempt.runId, call, task: { in: tasks } };
    const rows = await patiently(() => this.solver.store.db.checkpoint.findMany({ where }), this.signal);
    const checkpoints = new Map<string, Packed>();
    for (const { key, blob } of rows) {
      for (const state of (await this.loadSaved(blob, () => true)).values()) checkpoints.set(key, state);
    }
    return checkpoints;
  }

  /** Lends a thread, whose kernels get the seat's share of the solver's threads. */
  async onThread<T>(seat: Seat, callId: string | undefined, use: (thread: ComputeThread) => Promise<T>): Promise<T> {
    const { pool, seats } = this.solver;
    const thread = await pool.acquire(callId);
    seats.attach(seat, thread.control);
    try {
      return await use(thread);
    } finally {
      seat.control = undefined;
      pool.release(thread);
    }
  }

  saveCheckpoint(thread: ComputeThread, call: string, { key, task, state }: Message & { type: 'checkpoint' }): void {
    void this.ledger.addCheckpoint({ key, call, task }, state).then(() => thread.flag('saving', false));
  }

  /** `call` is the key under which the tasks' checkpoints are kept. */
  runBatch(
    seat: Seat,
    call: string,
    batch: Omit<BatchUnit, 'type' | 'run'>,
    onProgress: (fraction: number) => void,
    signal: AbortSignal,
  ): Promise<BatchOutcome> {
    return this.onThread(seat, batch.callId, (thread) => {
      const listen = (message: Message): void => {
        if (message.type === 'checkpoint') this.saveCheckpoint(thread, call, message);
        if (message.type !== 'report') return;
        const { fraction, losses } = message.report;
        if (losses.length > 0) this.ledger.add({ losses, warnings: [] });
        if (fraction !== undefined) onProgress(fraction);
      };
      return thread.run<BatchOutcome>({ ...batch, type: 'batch', run: this.run }, listen, signal);
    });
  }
}
