/** The main thread's handle on one compute thread. */
import type { Worker } from 'node:worker_threads';
import { FactordError } from '../../core/errors.js';
import { fromThrown, toThrown } from '../../core/failure.js';
import { startThread } from '../../core/threads.js';
import { CONTROL, type FromThread, type Message, type ThreadData, type ToThread, type Unit } from './protocol.js';

/** Code that does not notice a cancellation within this time loses its thread. */
const GRACE_MS = 400;
/** How long an idle thread keeps the data of its last map call. */
const KEEP_CALL_MS = 2000;
/** Dropped matrices are freed only when the young generation fills, so a small one lowers a fit's peak by 30 MB. */
const YOUNG_MB = 6;

export class ComputeThread {
  readonly control = new Int32Array(new SharedArrayBuffer(4 * Object.keys(CONTROL).length));
  /** The name of the kernel set. */
  readonly ready: Promise<string>;
  isAlive = true;
  /** The map call whose data the thread holds. */
  callId?: string;
  hasRunTasks = false;
  private readonly worker: Worker;
  private forgetting?: NodeJS.Timeout;
  private onMessage: (message: FromThread) => void = () => {};
  private onDeath: (error: Error) => void = () => {};

  constructor(checkpointSeconds: number) {
    const data: ThreadData = { control: this.control, checkpointSeconds };
    this.worker = startThread('solver/worker/thread/entry.js', data, { maxYoungGenerationSizeMb: YOUNG_MB })
      .on('message', (message) => this.onMessage(message))
      .on('error', (error) => this.die(error))
      .on('exit', () => this.die(new FactordError('solver_crashed', 'The thread that ran the method has died.')));
    this.ready = new Promise((resolve, reject) => {
      this.onMessage = (message) => message.type === 'ready' && resolve(message.kernels);
      this.onDeath = reject;
    });
  }

  /** Settles only when the thread has stopped computing. */
  async run<Outcome>(unit: Unit, listen: (message: Message) => void, signal: AbortSignal): Promise<Outcome> {
    signal.throwIfAborted();
    let deadline: NodeJS.Timeout | undefined;
    const cancel = (): void => {
      this.flag('cancel', true);
      deadline = setTimeout(() => this.terminate(), GRACE_MS);
    };
    signal.addEventListener('abort', cancel);
    this.flag('cancel', false);
    clearTimeout(this.forgetting);
    try {
      return await this.exchange<Outcome>(unit, listen);
    } catch (error) {
      this.callId = undefined;
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener('abort', cancel);
      clearTimeout(deadline);
      this.onMessage = this.onDeath = () => {};
      this.forgetting = setTimeout(() => this.forgetCall(), KEEP_CALL_MS).unref();
    }
  }

  send(message: ToThread): void {
    this.worker.postMessage(message);
  }

  flag(name: 'cancel' | 'drain' | 'saving', value: boolean): void {
    Atomics.store(this.control, CONTROL[name], Number(value));
  }

  async terminate(): Promise<void> {
    this.isAlive = false;
    this.flag('cancel', true);
    await this.worker.terminate();
  }

  private exchange<Outcome>(unit: Unit, listen: (message: Message) => void): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.onDeath = (error) => reject(fromThrown(toThrown(error)));
      this.onMessage = (message) => {
        if (message.type === 'done') resolve(message.outcome as Outcome);
        else if (message.type === 'failed') reject(fromThrown(message.thrown));
        else if (message.type !== 'ready') listen(message);
      };
      const callId = unit.type === 'batch' ? unit.callId : undefined;
      this.send(unit.type === 'batch' && callId === this.callId ? { ...unit, call: undefined } : unit);
      this.callId = callId;
      this.hasRunTasks ||= callId !== undefined;
    });
  }

  private forgetCall(): void {
    this.callId = undefined;
    this.send({ type: 'forget-call' });
  }

  private die(error: Error): void {
    this.isAlive = false;
    this.onDeath(error);
  }
}
