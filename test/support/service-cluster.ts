/** A PostgreSQL and a blob folder, for API and solver processes that tests start and kill one by one. */
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { createLog } from '../../services/core/log.js';
import { startPostgres } from '../../services/core/store/embedded/postgres.js';
import { type Launch, type Process, scratchFolder, startRole } from './service-process.js';
import { restClient } from './service-rest.js';

/** The process id of the embedded PostgreSQL in a data folder. */
export const postgresPid = (dataDir: string): number =>
  Number.parseInt(readFileSync(join(dataDir, 'postgres/data/postmaster.pid'), 'utf8'), 10);

export const blobFiles = (dataDir: string): string[] =>
  readdirSync(join(dataDir, 'blobs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.includes('/'))
    .map((name) => join(dataDir, 'blobs', name));

/** `shared` applies to every process. */
export async function startCluster(shared: Launch = {}, { disposable = true } = {}) {
  const dataDir = scratchFolder();
  const postgres = await startPostgres(dataDir, createLog('silent'), { disposable });
  const processes: Process[] = [];
  const env = { DATABASE_URL: postgres.url, FACTORD_BLOB_URL: `file:${dataDir}/blobs`, FACTORD_SCRATCH_DIR: dataDir };

  async function start(role: string, flags: Launch['flags']) {
    const started = await startRole(role, {
      ...shared,
      env: { ...env, ...shared.env },
      flags: { ...shared.flags, ...flags },
    });
    processes.push(started);
    return started;
  }

  return {
    dataDir,
    env,
    solver: (flags: Launch['flags'] = {}) => start('solver', { threads: 1, ...flags }),
    async api(flags: Launch['flags'] = {}) {
      const server = await start('api', flags);
      return { ...restClient(server.url), server };
    },
    async sql(text: string, values: unknown[] = []) {
      const client = new pg.Client(postgres.url);
      await client.connect();
      return (await client.query(text, values).finally(() => client.end())).rows;
    },
    /** Kills the database without warning. It comes back by itself. */
    killDatabase: () => process.kill(postgresPid(dataDir), 'SIGKILL'),
    async stop(): Promise<void> {
      await Promise.all(processes.map((started) => started.stop('SIGKILL')));
      await postgres.stop();
      rmSync(dataDir, { recursive: true, force: true });
    },
  };
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;
