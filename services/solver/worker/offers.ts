/**
 * Offers batches of a map call to the other solvers, as jobs. The owner never depends on them: it takes back what
 * nobody has begun when it runs out of tasks, and what a solver abandons. If anything here fails, the tasks run at home.
 */
import { Bell, pause } from '../../core/async.js';
import { dropUnfinishedBatches, offerBatches, readBatches, withdrawBatch } from '../../core/store/batches.js';
import { newId } from '../../core/store/ids.js';
import type { Attempt } from '../../core/store/lifecycle.js';
import { packedBytes } from '../../core/store/packed.js';
import type { Mapping } from './mapping.js';
import type { CallData, RunSettings } from './protocol.js';

/** A call that ends sooner never touches the queue. */
const HEAD_START_MS = 50;
/** Long enough to hide the cost of a job. */
export const REMOTE_BATCH_SECONDS = 2;
const WORTH_SHARING_SECONDS = 0.5;
const TRANSFER_BYTES_PER_SECOND = 50e6;

/** The data of a job in the lane `batches`. */
export interface BatchJob {
  attempt: Attempt;
  run: RunSettings;
  engine: string;
  maxThreads: number;
  call: Omit<CallData, 'shared' | 'items'>;
  /** Holds the entries `shared` and `items`. */
  blob: string;
  indices: number[];
  mayHaveCheckpoints: boolean;
}

export class Offers {
  /** False when every open offer is known to be leased. */
  mayWithdraw = false;
  private readonly open = new Map<string, number[]>();
  private blob?: string;

  constructor(private readonly mapping: Mapping) {}

  async serve(): Promise<void> {
    const { work, signal } = this.mapping;
    const { store } = work.solver;
    await pause(HEAD_START_MS, signal);
    const bell = new Bell();
    const stopListening = store.notices.on(`batches ${work.attempt.runId}`, bell.ring);
    while (!signal.aborted) {
      await this.collect()
        .then(() => this.topUp())
        .catch((err) => store.log.warn({ err, run: work.attempt.runId }, 'Could not share tasks with other solvers'));
      await bell.wait(this.blob ? 1000 : 100, signal);
    }
    stopListening();
    if (this.open.size > 0) await dropUnfinishedBatches(store.db, [...this.open.keys()]).catch(() => {});
    await store.blobs.discard([this.blob]);
  }

  async withdraw(): Promise<void> {
    this.mayWithdraw = false;
    const id = await withdrawBatch(this.mapping.work.solver.store.db, [...this.open.keys()]).catch(() => undefined);
    if (id === undefined) return;
    this.mayWithdraw = true;
    this.close(id);
  }

  private noteUnleased(): void {
    this.mayWithdraw = true;
    this.mapping.bell.ring();
  }

  /** Ends an offer. Its unfinished tasks wait again. */
  private close(id: string): void {
    const indices = this.open.get(id) ?? [];
    this.open.delete(id);
    this.mapping.tally.putBack(indices);
  }

  private async collect(): Promise<void> {
    if (this.open.size === 0) return;
    const { work, tally } = this.mapping;
    const { db } = work.solver.store;
    const ids = [...this.open.keys()];
    const rows = await readBatches(db, ids);
    for (const id of ids) {
      const row = rows.find((candidate) => candidate.id === id);
      if (row?.blob) {
        for (const outputs of (await work.loadSaved(row.blob, () => true)).values()) tally.finish(row.indices, outputs);
        this.close(id);
      } else if (!row || row.abandoned) {
        await dropUnfinishedBatches(db, [id]);
        this.mapping.mayHaveCheckpoints = true;
        this.close(id);
      } else if (!row.leased) {
        this.noteUnleased();
      }
    }
  }

  private async topUp(): Promise<void> {
    const { work, tally, call, signal } = this.mapping;
    const { peers, self, store, draining } = work.solver;
    const helpers = peers
      .filter(({ engine, memoryBytes }) => engine === self.engine && memoryBytes >= work.run.memoryBytes)
      .reduce((sum, { threads }) => sum + Math.min(threads, work.tenant.maxThreads), 0);
    // Two for each thread, so that a helper finds its next batch waiting.
    const wanted = 2 * helpers - this.open.size;
    if (wanted <= 0 || work.tenant.isSuspect || draining.aborted || !this.isWorthSharing()) return;

    const { shared, items } = call;
    this.blob ??= await store.blobs.save(work.attempt.runId, 'call', new Map(Object.entries({ shared, items })));
    if (signal.aborted) return;
    const size = (): number => this.mapping.batchSize(REMOTE_BATCH_SECONDS, helpers + self.threads);
    const batches = Array.from({ length: wanted }, () => tally.take(size(), 'back')).filter(({ length }) => length > 0);
    await this.offer(batches, this.blob);
  }

  private isWorthSharing(): boolean {
    const { tally, call, taskSeconds } = this.mapping;
    if (this.blob) return tally.waitingCount > 0;
    const transferSeconds = packedBytes([call.shared, call.items]) / TRANSFER_BYTES_PER_SECOND;
    return tally.waitingCount * taskSeconds > WORTH_SHARING_SECONDS + transferSeconds;
  }

  private async offer(lists: number[][], blob: string): Promise<void> {
    const { work, key, call, mayHaveCheckpoints } = this.mapping;
    const { attempt, run, tenant, solver } = work;
    const batches = lists.map((indices) => ({ id: newId('batch'), call: key, indices }));
    try {
      await offerBatches(solver.store.db, attempt, batches);
    } finally {
      // Without its row, an offer is closed by the next `collect`.
      for (const { id, indices } of batches) this.open.set(id, indices);
      this.noteUnleased();
    }
    const { path, task, count } = call;
    const job = {
      attempt,
      run,
      engine: solver.self.engine,
      maxThreads: tenant.maxThreads,
      call: { path, task, count },
      blob,
      mayHaveCheckpoints,
    };
    const jobs = batches.map(({ id, indices }) => ({ id, priority: tenant.priority, data: { ...job, indices } }));
    await solver.store.queue.add('batches', jobs);
  }
}
