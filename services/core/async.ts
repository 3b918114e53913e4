import { setTimeout as sleep } from 'node:timers/promises';

/** Waits, but no longer than until `signal` aborts. */
export function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return sleep(milliseconds, undefined, { signal }).catch(() => {});
}

/** Wakes one waiter. A ring that nobody waits for is kept for the next wait, so none is missed. */
export class Bell {
  private hasRung = false;
  private wake?: () => void;

  ring = (): void => {
    this.hasRung = true;
    this.wake?.();
  };

  /** Returns on a ring, after `milliseconds`, or when a signal aborts. */
  async wait(milliseconds: number, ...signals: AbortSignal[]): Promise<void> {
    if (!this.hasRung && !signals.some(({ aborted }) => aborted)) {
      const timer = setTimeout(this.ring, milliseconds);
      for (const signal of signals) signal.addEventListener('abort', this.ring);
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      clearTimeout(timer);
      for (const signal of signals) signal.removeEventListener('abort', this.ring);
    }
    this.hasRung = false;
  }
}

/** Does `work` now and then at intervals. The function returned stops it, and waits for a turn in progress. */
export function repeat(
  milliseconds: number,
  work: (stopped: AbortSignal) => Promise<void>,
  onError: (error: unknown) => void,
): () => Promise<void> {
  const stop = new AbortController();
  const loop = (async () => {
    while (!stop.signal.aborted) {
      await work(stop.signal).catch(onError);
      await pause(milliseconds, stop.signal);
    }
  })();
  return () => {
    stop.abort();
    return loop;
  };
}
