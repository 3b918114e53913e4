/**
 * Writes an attempt's reports, checkpoints and finished tasks, in batches and in order: the losses that led to saved
 * work are stored before it, as a resumed run will not report them again.
 */
import type { Entries } from '../../core/store/container.js';
import {
  type FinishedBatch,
  type Report,
  recordBatches,
  recordCheckpoint,
  recordReport,
  type SavedCheckpoint,
} from '../../core/store/journal.js';
import type { Attempt } from '../../core/store/lifecycle.js';
import { type Packed, packedBytes } from '../../core/store/packed.js';
import type { Store } from '../../core/store/store.js';
import { patiently } from './retry.js';

/** Reports come quickly at first, and then less often: a run of hours would otherwise fill the table of events. */
const reportDelay = (ageMs: number): number => Math.min(Math.max(ageMs / 4, 100), 2000);
const BATCHES_MS = 2000;
/** Outputs that pile up faster than the store takes them are not saved. A crash then costs only their repetition. */
const MAX_UNSAVED_BYTES = 2 ** 28;

export interface LedgerListener {
  /** The run has ended, or another attempt owns it. */
  superseded(): void;
  saved(): void;
}

export class Ledger {
  private report?: Report;
  private batches: (FinishedBatch & { outputs: Packed })[] = [];
  private unsavedBytes = 0;
  private writes: Promise<unknown> = Promise.resolve();
  private readonly timers: { report?: NodeJS.Timeout; batches?: NodeJS.Timeout } = {};

  constructor(
    private readonly store: Store,
    private readonly attempt: Attempt,
    /** When reports were at their quickest. */
    private readonly startedAt: number,
    private readonly signal: AbortSignal,
    private readonly listener: LedgerListener,
  ) {}

  add({ fraction, losses, warnings }: Report): void {
    this.report ??= { losses: [], warnings: [] };
    this.report.fraction = fraction ?? this.report.fraction;
    for (const point of losses) this.report.losses.push(point);
    for (const warning of warnings) this.report.warnings.push(warning);
    this.timers.report ??= setTimeout(() => void this.flushReport(), reportDelay(Date.now() - this.startedAt));
  }

  addBatch(batch: FinishedBatch, outputs: Packed): void {
    if (batch.indices.length === 0 || this.unsavedBytes > MAX_UNSAVED_BYTES) return;
    this.unsavedBytes += packedBytes([outputs]);
    this.batches.push({ ...batch, outputs });
    const delay = Math.min(BATCHES_MS, this.store.config.checkpointSeconds * 1000);
    this.timers.batches ??= setTimeout(() => void this.flush(), delay);
  }

  addCheckpoint(checkpoint: Omit<SavedCheckpoint, 'blob'>, state: Packed): Promise<void> {
    return this.inTurn(() =>
      this.save('checkpoint', new Map([['state', state]]), (blob) =>
        recordCheckpoint(this.store.db, this.attempt, { ...checkpoint, blob }),
      ),
    );
  }

  flushReport(): Promise<void> {
    return this.inTurn(async () => {});
  }

  flush(): Promise<void> {
    return this.inTurn(async () => {
      const batches = this.takeBatches();
      if (batches.length === 0) return;
      const entries = new Map(batches.map(({ id, outputs }) => [id, outputs]));
      await this.save('tasks', entries, (blob) => recordBatches(this.store.db, this.attempt, batches, blob));
    });
  }

  /** Drops what has not been written. */
  close(): void {
    this.takeBatches();
    this.takeReport();
  }

  private takeBatches(): Ledger['batches'] {
    clearTimeout(this.timers.batches);
    this.timers.batches = undefined;
    this.unsavedBytes = 0;
    return this.batches.splice(0);
  }

  private takeReport(): Report | undefined {
    const { report } = this;
    clearTimeout(this.timers.report);
    this.timers.report = this.report = undefined;
    return report;
  }

  /** Never fails: a run can finish without any of these writes. */
  private inTurn(write: () => Promise<void>): Promise<void> {
    const turn = this.writes
      .then(() => this.writeReport())
      .then(write)
      .catch((err) => this.store.log.warn({ err, run: this.attempt.runId }, "Could not save a run's progress"));
    this.writes = turn;
    return turn;
  }

  private async writeReport(): Promise<void> {
    const report = this.takeReport();
    if (!report) return;
    const isOwned = await patiently(() => recordReport(this.store.db, this.attempt, report), this.signal);
    if (!isOwned) this.listener.superseded();
  }

  private async save(
    purpose: string,
    entries: Entries,
    record: (blob: string) => Promise<string[] | undefined>,
  ): Promise<void> {
    const { blobs } = this.store;
    const blob = await blobs.save(this.attempt.runId, purpose, entries);
    await this.writeReport(); // More may have come while this write waited for its turn.
    const obsolete = await patiently(() => record(blob), this.signal);
    if (obsolete) this.listener.saved();
    else this.listener.superseded();
    await blobs.discard(obsolete ?? [blob]);
  }
}
