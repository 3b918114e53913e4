/** One map call of a run that this solver owns: its tasks go in batches to free threads, and to other solvers. */
import { setMaxListeners } from 'node:events';
import { Bell } from '../../core/async.js';
import { type Thrown, toThrown } from '../../core/failure.js';
import { newId } from '../../core/store/ids.js';
import { type Packed, packedBytes } from '../../core/store/packed.js';
import { dropped } from '../../core/threads.js';
import { Offers } from './offers.js';
import type { CallData } from './protocol.js';
import { patiently } from './retry.js';
import type { Seat } from './seats.js';
import { Tally } from './tally.js';
import { interruption, type Work } from './work.js';

/** Long enough to hide the cost of a message, short enough to share the threads fairly. */
const BATCH_SECONDS = 0.05;

export interface MappingListener {
  progress(fraction: number): void;
  /** Called while the last batch still has its seat. */
  done(batches: Packed[], failure?: Thrown): void;
}

export class Mapping {
  readonly id = newId('call');
  /** Names the call across attempts. */
  readonly key: string;
  readonly tally: Tally;
  /** Whether a task that waits may have been begun before. */
  mayHaveCheckpoints = false;
  private readonly finishing = new AbortController();
  readonly signal = this.finishing.signal;
  /** Rings when there may be something new to run here. */
  readonly bell = new Bell();
  /** How many tasks' worth each running batch has done. */
  private readonly running = new Map<Seat, number>();
  private readonly offers: Offers;
  private readonly batchRuns = new Set<Promise<void>>();
  private readonly startedAt = performance.now();

  constructor(
    readonly work: Work,
    readonly call: CallData,
    private readonly listener: MappingListener,
  ) {
    this.key = JSON.stringify(call.path);
    this.tally = new Tally(call.count, () => this.review());
    this.offers = new Offers(this);
    setMaxListeners(0, this.signal);
  }

  /** Until a task has finished, all that is known is that they take at least as long as the call has lasted. */
  get taskSeconds(): number {
    return this.work.taskSeconds.get(this.call.task) ?? (performance.now() - this.startedAt) / 1000;
  }

  /** As many tasks as take `seconds`, but few enough towards the end that `workers` finish together. */
  batchSize(seconds: number, workers: number): number {
    if (!this.work.taskSeconds.has(this.call.task)) return 1;
    return Math.max(1, Math.floor(Math.min(seconds / this.taskSeconds, this.tally.waitingCount / (2 * workers))));
  }

  interrupt = (): void => this.finish(toThrown(interruption()));

  /** Never fails, and returns when none of the tasks is computing here any more. */
  async run(): Promise<void> {
    const { draining } = this.work.solver;
    this.work.signal.addEventListener('abort', this.interrupt);
    draining.addEventListener('abort', this.bell.ring);
    let serving: Promise<void> | undefined;
    try {
      this.work.signal.throwIfAborted();
      if (this.work.attempt.number > 1) await this.restore();
      serving = this.offers.serve();
      await this.runHere();
    } catch (error) {
      this.finish(toThrown(error));
    }
    await Promise.all([serving, ...this.batchRuns]);
    this.work.signal.removeEventListener('abort', this.interrupt);
    draining.removeEventListener('abort', this.bell.ring);
    dropped(packedBytes([this.call.shared, ...this.tally.batches]));
  }

  private async restore(): Promise<void> {
    const { db } = this.work.solver.store;
    const where = { runId: this.work.attempt.runId, call: this.key };
    const [rows, checkpoints] = await patiently(
      () => Promise.all([db.batch.findMany({ where }), db.checkpoint.count({ where })]),
      this.signal,
    );
    this.mayHaveCheckpoints = checkpoints > 0;
    const indices = new Map(rows.map((row) => [row.id, row.indices]));
    for (const blob of new Set(rows.flatMap((row) => row.blob ?? []))) {
      const entries = await this.work.loadSaved(blob, (id) => indices.has(id));
      for (const [id, outputs] of entries) this.tally.finish(indices.get(id) ?? [], outputs);
    }
    this.tally.dropFinished();
  }

  private async runHere(): Promise<void> {
    const { seats, draining, self } = this.work.solver;
    while (!this.signal.aborted) {
      if (draining.aborted && this.running.size === 0) throw interruption();
      if (draining.aborted || (this.tally.waitingCount === 0 && !this.offers.mayWithdraw)) {
        await this.bell.wait(1000, this.signal);
        continue;
      }
      const seat = await seats.take(this.work.tenant, this.signal);
      if (this.tally.waitingCount === 0) await this.offers.withdraw();
      const indices = this.tally.take(this.batchSize(BATCH_SECONDS, self.threads), 'front');
      if (indices.length === 0 || draining.aborted) {
        seats.release(seat);
        continue;
      }
      const batchRun = this.runBatch(seat, indices).finally(() => this.batchRuns.delete(batchRun));
      this.batchRuns.add(batchRun);
    }
  }

  private async runBatch(seat: Seat, indices: number[]): Promise<void> {
    const { work, call, key, tally } = this;
    const onProgress = (fraction: number): void => {
      this.running.set(seat, fraction * indices.length);
      this.showProgress();
    };
    this.running.set(seat, 0);
    try {
      const checkpoints = this.mayHaveCheckpoints ? await work.loadCheckpoints(key, indices) : new Map();
      const batch = { callId: this.id, call, indices, checkpoints, seconds: 4 * BATCH_SECONDS };
      const outcome = await work.runBatch(seat, key, batch, onProgress, this.signal);
      this.running.delete(seat);
      if (outcome.indices.length > 0) work.taskSeconds.set(call.task, outcome.seconds / outcome.indices.length);
      work.ledger.addBatch({ id: newId('batch'), call: key, indices: outcome.indices }, outcome.outputs);
      tally.finish(outcome.indices, outcome.outputs);
      if (outcome.failure) tally.fail(outcome.failure);
      tally.putBack(indices);
    } catch (error) {
      this.finish(toThrown(error));
    } finally {
      work.solver.seats.release(seat);
    }
  }

  private review(): void {
    if (this.tally.finishedCount === this.tally.count) this.finish(this.tally.failure?.thrown);
    else this.showProgress();
    this.bell.ring();
  }

  private showProgress(): void {
    const done = [...this.running.values()].reduce((sum, tasks) => sum + tasks, this.tally.finishedCount);
    if (!this.signal.aborted && !this.tally.failure) this.listener.progress(done / this.tally.count);
  }

  private finish(failure?: Thrown): void {
    if (this.signal.aborted) return;
    this.listener.done(failure ? [] : this.tally.batches, failure);
    this.finishing.abort(interruption());
  }
}
