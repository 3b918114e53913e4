import { mkdirSync } from 'node:fs';
import { pause } from '../async.js';
import type { Config } from '../config.js';
import { FactordError } from '../errors.js';
import { toFailure } from '../failure.js';
import type { Log } from '../log.js';
import { type BlobSettings, type Blobs, blobFolder, openBlobs } from './blobs/blobs.js';
import { type Database, openDatabase } from './database.js';
import { migrate } from './migrate.js';
import { Notices } from './notices.js';
import { type JobQueue, openQueue } from './queue.js';

/** All that the API and the solvers share. */
export interface Store {
  config: Config;
  log: Log;
  db: Database;
  blobs: Blobs;
  queue: JobQueue;
  notices: Notices;
  close(): Promise<void>;
}

export interface StoreUrls {
  databaseUrl: string;
  blobUrl: string;
}

/** Connects and migrates. */
export async function openStore({ databaseUrl, blobUrl }: StoreUrls, config: Config, log: Log): Promise<Store> {
  const installation = await migrateOnceUp(databaseUrl, config, log);
  const folder = blobFolder(blobUrl);
  if (folder) mkdirSync(folder, { recursive: true });
  const blobs = await openBlobs({ url: blobUrl, s3: s3Access(config), installation });
  await blobs.check();
  const queue = await openQueue(config.queueUrl ?? databaseUrl, installation, log);
  const db = openDatabase(databaseUrl);
  const notices = new Notices(databaseUrl);
  const close = async (): Promise<void> => {
    await Promise.allSettled([notices.close(), queue.close(), db.$disconnect()]);
  };
  return { config, log, db, blobs, queue, notices, close };
}

function s3Access({ s3Endpoint, s3Region, s3AccessKeyId, s3SecretAccessKey }: Config): BlobSettings['s3'] {
  if (!s3AccessKeyId || !s3SecretAccessKey) return undefined;
  return { endpoint: s3Endpoint, region: s3Region, accessKeyId: s3AccessKeyId, secretAccessKey: s3SecretAccessKey };
}

/** Containers start in any order, so a database that is not up yet gets some time. */
async function migrateOnceUp(url: string, { retrySeconds }: Config, log: Log): Promise<string> {
  const deadline = Date.now() + retrySeconds * 1000;
  for (let tries = 0; ; tries++) {
    try {
      return await migrate(url);
    } catch (error) {
      if (error instanceof FactordError) throw error;
      const reason = (error as Error).message || (error as NodeJS.ErrnoException).code;
      if (toFailure(error).code !== 'unavailable' || Date.now() > deadline) {
        throw new FactordError('unavailable', `Cannot use the database that DATABASE_URL names: ${reason}`);
      }
      if (tries === 0) log.warn({ reason }, 'Waiting for the database');
      await pause(250);
    }
  }
}
