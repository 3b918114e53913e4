/** LISTEN/NOTIFY as a doorbell: a notice says only that it is worth looking at the database again. */
import pg from 'pg';
import { pause } from '../async.js';
import type { Queries } from './database.js';

export const CHANNEL = 'factord';

/** A run has new events, has ended, or has a batch back from another solver; or a solver has joined. */
export type Topic = `${'events' | 'ended' | 'batches'} ${string}` | 'solvers';

/** In a transaction, the notice goes out with the commit. */
export async function announce(db: Queries, ...topics: Topic[]): Promise<void> {
  await db.$executeRaw`SELECT pg_notify(${CHANNEL}, topic) FROM unnest(${topics}::text[]) AS topic`;
}

/** `isCertain` is false after a break in the connection, in which a notice may or may not have been missed. */
type Listener = (isCertain: boolean) => void;

export class Notices {
  private readonly listeners = new Map<string, Set<Listener>>();
  private readonly closing = new AbortController();
  private readonly listening: Promise<void>;

  constructor(private readonly url: string) {
    this.listening = this.keepListening();
  }

  /** Returns the way to stop listening. */
  on(topic: Topic, listener: Listener): () => void {
    const listeners = this.listeners.get(topic) ?? new Set();
    this.listeners.set(topic, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.listeners.delete(topic);
    };
  }

  close(): Promise<void> {
    this.closing.abort();
    return this.listening;
  }

  private ring(topic: string, isCertain: boolean): void {
    for (const listener of this.listeners.get(topic) ?? []) listener(isCertain);
  }

  private async keepListening(): Promise<void> {
    while (!this.closing.signal.aborted) {
      await this.listenUntilDisconnected();
      await pause(250, this.closing.signal);
    }
  }

  private async listenUntilDisconnected(): Promise<void> {
    const client = new pg.Client({ connectionString: this.url, keepAlive: true, connectionTimeoutMillis: 5000 });
    const ended = new Promise<void>((resolve) => client.on('error', () => resolve()).on('end', resolve));
    const end = (): Promise<void> => client.end();
    client.on('notification', ({ payload = '' }) => this.ring(payload, true));
    try {
      await client.connect();
      this.closing.signal.throwIfAborted();
      this.closing.signal.addEventListener('abort', end);
      await client.query(`LISTEN ${CHANNEL}`);
      for (const topic of this.listeners.keys()) this.ring(topic, false);
      await ended;
    } catch {
      // The database is down. The queries that fail meanwhile say so.
    } finally {
      this.closing.signal.removeEventListener('abort', end);
      await end();
    }
  }
}
