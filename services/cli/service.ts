/** Starts the roles of one process, and all that they stand on. */
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { RunningApi } from '../api/api.js';
import type { Config } from '../core/config.js';
import { createLog, type Log } from '../core/log.js';
import { startPostgres } from '../core/store/embedded/postgres.js';
import { ThreadPool } from '../solver/worker/pool.js';
import type { RunningSolver } from '../solver/worker/solver.js';
import { usageError } from './arguments.js';
import { checkPorts } from './ports.js';
import { startProbe } from './probe.js';

export type Role = 'serve' | 'api' | 'solver';

export interface RunningService {
  log: Log;
  api?: RunningApi;
  solver?: RunningSolver;
  stop(): Promise<void>;
}

function checkShared(role: Role, { databaseUrl, blobUrl }: Config): void {
  if (role === 'serve' || (databaseUrl && blobUrl)) return;
  throw usageError(
    `"factord ${role}" needs DATABASE_URL and FACTORD_BLOB_URL (file:/folder or s3://bucket), the same for every ` +
      'process. "factord serve" runs everything in one process, with no set-up.',
  );
}

/** A `disposable` service keeps nothing that must outlast a power cut. */
export async function startService(role: Role, config: Config, { disposable = false } = {}): Promise<RunningService> {
  checkShared(role, config);
  if (role !== 'solver') await checkPorts(config);
  const log = createLog(config.logLevel);
  /** In the order of starting. What is in one group stops side by side. */
  const started: (() => Promise<unknown>)[][] = [];
  const stop = async (): Promise<void> => {
    for (const group of started.splice(0).reverse()) await Promise.allSettled(group.map((stopOne) => stopOne()));
  };
  try {
    // The first compute thread, the database and the larger modules all get ready at the same time.
    const pool = role === 'api' ? undefined : new ThreadPool(config);
    if (pool) started.push([() => pool.close()]);
    const [postgres, { openStore }, { startSweeper }, apiModule, solverModule] = await Promise.all([
      config.databaseUrl ? undefined : startPostgres(config.dataDir, log, { disposable }),
      import('../core/store/store.js'),
      import('../core/store/sweeper.js'),
      role === 'solver' ? undefined : import('../api/api.js'),
      role === 'api' ? undefined : import('../solver/worker/solver.js'),
    ]);
    if (postgres) started.push([postgres.stop]);
    const databaseUrl = postgres?.url ?? (config.databaseUrl as string);
    const blobUrl = config.blobUrl ?? pathToFileURL(join(resolve(config.dataDir), 'blobs')).href;
    const store = await openStore({ databaseUrl, blobUrl }, config, log);
    const roles = [startSweeper(store)];
    started.push([store.close], roles);
    const api = await apiModule?.startApi(store);
    if (api) roles.push(api.stop);
    const solver = pool && (await solverModule?.startSolver(store, pool));
    if (solver) roles.push(solver.stop);
    if (config.probePort !== undefined) roles.push(await startProbe(config.host, config.probePort));
    return { log, api, solver, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
