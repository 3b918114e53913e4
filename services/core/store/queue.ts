/**
 * BullMQ orders the work and wakes the solvers. A job only delivers an id: the solver claims the row and completes
 * the job at once, and from then on the row's lease says who owns the work. So jobs may be lost or doubled.
 */
import { randomUUID } from 'node:crypto';
import { createPostgresBackend, Queue, runMigrations, Worker, withBackend } from 'bullmq';
import { FactordError } from '../errors.js';
import type { Log } from '../log.js';
import { createPool } from './database.js';

/** Quick runs have a lane of their own, so that they never stand behind fits. */
export const LANES = ['runs', 'quick', 'batches'] as const;
export type Lane = (typeof LANES)[number];

/** Priorities run from minus this to this; the highest goes first. */
export const MAX_PRIORITY = 100;

export interface Job {
  id: string;
  priority: number;
  data?: object;
}

export interface Delivery extends Job {
  /** Removes the job. Otherwise it returns to the queue in a few seconds. */
  complete(): Promise<void>;
  /** Returns the job to the front of the queue at once. */
  giveBack(): Promise<void>;
}

export interface Consumer {
  /** The next job, or nothing after a few seconds without one. */
  next(): Promise<Delivery | undefined>;
  close(): Promise<void>;
}

export interface JobQueue {
  /** A job whose id is in the lane already is skipped. */
  add(lane: Lane, jobs: readonly Job[]): Promise<void>;
  consume(lane: Lane): Promise<Consumer>;
  check(): Promise<void>;
  close(): Promise<void>;
}

interface Backend {
  queue(name: string): Queue;
  worker(name: string): Worker;
  close(): Promise<void>;
}

const LOCK_MS = 5000;
const WORKER = { autorun: false, lockDuration: LOCK_MS, stalledInterval: LOCK_MS / 2, maxStalledCount: 2 ** 30 };
const QUEUE = { streams: { events: { maxLen: 100 } } };

async function onPostgres(url: string): Promise<Backend> {
  // The sweeper restores a job that a crash loses, so its commit need not wait for the disk.
  const connection = createPool(url, LANES.length + 3, { search_path: 'bullmq', synchronous_commit: 'off' });
  const client = await connection.connect();
  await runMigrations(client).finally(() => client.release());
  const classes = withBackend(createPostgresBackend);
  connection.setMaxListeners(0);
  return {
    queue: (name) => new classes.Queue(name, { ...QUEUE, connection }) as unknown as Queue,
    worker: (name) => new classes.Worker(name, null, { ...WORKER, connection }) as unknown as Worker,
    close: () => connection.end(),
  };
}

async function onRedis(url: string, prefix: string): Promise<Backend> {
  const { Redis } = await import('ioredis');
  // Requests must fail while Redis is down, not wait for it; consumers may wait.
  const producer = new Redis(url, { lazyConnect: true, enableOfflineQueue: false }).on('error', () => {});
  await producer.connect().catch((cause) => {
    producer.disconnect();
    throw new FactordError('unavailable', `Cannot reach the Redis at ${new URL(url).host}.`, { cause });
  });
  const consumer = new Redis(url, { lazyConnect: true, maxRetriesPerRequest: null }).on('error', () => {});
  return {
    queue: (name) => new Queue(name, { ...QUEUE, prefix, connection: producer }),
    worker: (name) => new Worker(name, null, { ...WORKER, prefix, connection: consumer }),
    async close() {
      producer.disconnect();
      consumer.disconnect();
    },
  };
}

/** `url` names PostgreSQL or Redis. */
export async function openQueue(url: string, installation: string, log: Log): Promise<JobQueue> {
  const backend = await (url.startsWith('redis') ? onRedis(url, installation) : onPostgres(url));
  const note = (err: Error): void => log.debug({ err }, 'The queue reported an error');
  const queues = LANES.map((lane) => backend.queue(lane).on('error', note));
  await Promise.all(queues.map((queue) => queue.waitUntilReady()));
  return {
    async add(lane, jobs) {
      const described = jobs.map(({ id, priority, data = {} }) => ({
        name: lane,
        data,
        // BullMQ serves low numbers first, and 0 before all.
        opts: { jobId: id, priority: MAX_PRIORITY + 1 - priority, removeOnComplete: true, removeOnFail: true },
      }));
      const queue = queues[LANES.indexOf(lane)];
      // On PostgreSQL a bulk insert has a fixed cost of several single ones.
      if (described.length > 4) await queue.addBulk(described);
      else for (const { name, data, opts } of described) await queue.add(name, data, opts);
    },
    consume: (lane) => consume(backend.worker(lane).on('error', note)),
    check: async () => void (await queues[0].isPaused()),
    async close() {
      await Promise.allSettled(queues.map((queue) => queue.close()));
      await backend.close();
    },
  };
}

async function consume(worker: Worker): Promise<Consumer> {
  await worker.waitUntilReady();
  await worker.startStalledCheckTimer();
  return {
    async next() {
      const token = randomUUID();
      const job = await worker.getNextJob(token);
      if (!job) return undefined;
      // These fail if the lock has lapsed. The job is then delivered again, which does no harm.
      const complete = (): Promise<void> => job.moveToCompleted(null, token, false).then(ignore, ignore);
      const giveBack = (): Promise<void> => job.moveToWait(token).then(ignore, ignore);
      const priority = MAX_PRIORITY + 1 - (job.opts.priority ?? 1);
      return { id: job.id as string, priority, data: job.data, complete, giveBack };
    },
    close: () => worker.close(true),
  };
}

function ignore(): void {}
