import { Bell } from '../../core/async.js';
import { toFailure } from '../../core/failure.js';
import type { Topic } from '../../core/store/notices.js';
import type { Call } from './call.js';

/** In case a notice is lost on a connection that looks alive. */
const LOOK_ANYWAY_MS = 5000;
const RETRY_MS = 250;

/** Waits for news of a run, for as long as the client and the server stay. */
export class Watcher {
  private readonly bell = new Bell();
  private readonly stopListening: () => void;
  private patience = LOOK_ANYWAY_MS;

  constructor(
    private readonly call: Call,
    topic: Topic,
  ) {
    this.stopListening = call.store.notices.on(topic, this.bell.ring);
  }

  get isOver(): boolean {
    return this.call.signal.aborted || this.call.closing.aborted;
  }

  /** Undefined while the database is down: an accepted run outlasts that, and so does watching it. */
  async look<T>(read: () => Promise<T>): Promise<T | undefined> {
    this.patience = LOOK_ANYWAY_MS;
    try {
      return await read();
    } catch (error) {
      if (toFailure(error).code !== 'unavailable') throw error;
      this.patience = RETRY_MS;
      return undefined;
    }
  }

  wait(atMost = this.patience): Promise<void> {
    return this.bell.wait(Math.min(atMost, this.patience), this.call.signal, this.call.closing);
  }

  close(): void {
    this.stopListening();
  }
}
