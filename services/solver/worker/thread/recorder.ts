/** Gathers a unit's progress, losses and checkpoints, and passes them on at a pace that costs it next to nothing. */
import type { Warning } from '../../../core/errors.js';
import type { Report } from '../../../core/store/journal.js';
import { buffersOf, packedBytes, snapshot, unpack } from '../../../core/store/packed.js';
import { type Host, mapInPlace } from '../../contract/context.js';
import type { Unit } from '../protocol.js';
import { checkpointSeconds, isSet, post, set, throwIfCancelled } from './channel.js';

const REPORT_MS = 50;
/** A large state is saved less often: on average no faster than this. */
const CHECKPOINT_BYTES_PER_MS = 20_000;

interface Saved {
  state: unknown;
  warnings: Warning[];
}

export class Recorder {
  private report: Report = { losses: [], warnings: [] };
  private reportedAt = performance.now();
  private savedAt = performance.now();
  private interval = checkpointSeconds * 1000;
  /** Each key has a clock too, or the many offers of an inner loop would take every turn from an outer one. */
  private readonly unsavedSince = new Map<string, number>();

  constructor(private readonly unit: Unit) {}

  /** The host of the method's main function. */
  mainHost(map: Host['map']): Host {
    const warn = (warning: Warning): void => void this.report.warnings.push(warning);
    return { ...this.taskHost(0, [], (fraction) => fraction), warn, map };
  }

  /** The host of one task. `share` turns its progress into that of the unit. A map within a task runs in place. */
  taskHost(task: number, warnings: Warning[], share: (fraction: number) => number): Host {
    const { seed, precision, startedAt } = this.unit.run;
    const host: Host = {
      seed,
      precision,
      progress: (fraction) => {
        throwIfCancelled();
        if (Number.isFinite(fraction)) this.report.fraction = share(fraction);
        this.flushIfDue();
      },
      loss: (series, iteration, loss) => {
        const seconds = (Date.now() - startedAt) / 1000;
        if (Number.isFinite(loss)) this.report.losses.push({ series, iteration, loss, seconds });
        this.flushIfDue();
      },
      warn: (warning) => warnings.push(warning),
      restore: (key) => this.restore(key, warnings),
      checkpoint: (key, state) => this.offer(key, task, () => ({ state: state(), warnings })),
      map: (call) => mapInPlace(host, call),
    };
    return host;
  }

  flush(): void {
    const { report } = this;
    this.reportedAt = performance.now();
    if (report.fraction === undefined && report.losses.length + report.warnings.length === 0) return;
    this.report = { losses: [], warnings: [] };
    post({ type: 'report', report });
  }

  private flushIfDue(): void {
    if (performance.now() - this.reportedAt >= REPORT_MS) this.flush();
  }

  private restore(key: string, warnings: Warning[]): unknown {
    const packed = this.unit.checkpoints.get(key);
    if (!packed) return undefined;
    this.unit.checkpoints.delete(key);
    const saved = unpack<Saved>(packed);
    warnings.push(...saved.warnings);
    return saved.state;
  }

  private offer(key: string, task: number, saved: () => Saved): void {
    throwIfCancelled();
    const now = performance.now();
    const isDraining = isSet('drain');
    if (!this.unsavedSince.has(key)) this.unsavedSince.set(key, now);
    const since = Math.min(this.savedAt, this.unsavedSince.get(key) ?? now);
    if (!isDraining && (now - since < this.interval || isSet('saving'))) return;

    const state = snapshot(saved());
    this.interval = checkpointSeconds * 1000 + packedBytes([state]) / CHECKPOINT_BYTES_PER_MS;
    this.savedAt = now;
    this.unsavedSince.set(key, now);
    this.flush(); // What comes before a checkpoint is not said again after a crash.
    set('saving');
    post({ type: 'checkpoint', key, task, state }, buffersOf([state]));
    if (isDraining) set('cancel');
    throwIfCancelled();
  }
}
