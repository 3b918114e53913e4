import type { Config } from '../../core/config.js';
import { ComputeThread } from './compute-thread.js';

/** Keeps compute threads warm: starting one, and its first turns through a method, cost more than a small run. */
export class ThreadPool {
  private readonly all = new Set<ComputeThread>();
  private idle: ComputeThread[] = [];
  private isDraining = false;

  /** The name of the kernel set. The first thread starts at once to find it out. */
  readonly kernels: Promise<string>;

  constructor(private readonly config: Config) {
    this.kernels = this.acquire().then((thread) => {
      this.release(thread);
      return thread.ready;
    });
    this.kernels.catch(() => {}); // It is awaited once the store is open.
  }

  /**
   * Prefers a thread that holds the data of the map call `callId`, and otherwise one that holds none. Tasks stay on
   * threads that have run tasks, whose code is compiled.
   */
  async acquire(callId?: string): Promise<ComputeThread> {
    this.idle = this.idle.filter(({ isAlive }) => isAlive);
    const free = this.idle.filter((thread) => thread.callId === undefined);
    const thread =
      this.idle.findLast((thread) => callId !== undefined && thread.callId === callId) ??
      free.findLast(({ hasRunTasks }) => hasRunTasks === (callId !== undefined)) ??
      free.at(-1) ??
      this.idle[0] ??
      new ComputeThread(this.config.checkpointSeconds);
    this.idle = this.idle.filter((other) => other !== thread);
    this.all.add(thread);
    thread.flag('drain', this.isDraining);
    await thread.ready;
    return thread;
  }

  release(thread: ComputeThread): void {
    // Each run may have its main function waiting on one thread while its tasks use another.
    if (thread.isAlive && this.idle.length <= 2 * this.config.threads) {
      this.idle.push(thread);
    } else {
      this.all.delete(thread);
      void thread.terminate();
    }
  }

  /** Makes every unit stop at its next checkpoint or task. */
  drain(): void {
    this.isDraining = true;
    for (const thread of this.all) thread.flag('drain', true);
  }

  async close(): Promise<void> {
    await Promise.all([...this.all].map((thread) => thread.terminate()));
  }
}
