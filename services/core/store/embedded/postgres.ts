/** A real PostgreSQL as a child of this process. It is restarted if it dies, and ends with this process. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join, resolve } from 'node:path';
import pg from 'pg';
import { pause } from '../../async.js';
import { FactordError } from '../../errors.js';
import type { Log } from '../../log.js';
import { Cluster, USER } from './cluster.js';

export interface EmbeddedPostgres {
  url: string;
  stop(): Promise<void>;
}

/** How long a server that is shutting down after its factord was killed may keep the next one from starting. */
const HANDOVER_MS = 4000;

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

const urlOf = (password: string, port: number): string => `postgresql://${USER}:${password}@127.0.0.1:${port}/postgres`;

/** The server of that data folder: the one that is running, which `stop` then leaves alone, or else a new one. */
export async function joinPostgres(dataDir: string, log: Log): Promise<EmbeddedPostgres> {
  const cluster = new Cluster(join(resolve(dataDir), 'postgres'));
  const port = cluster.runningPort();
  return port ? { url: urlOf(cluster.password, port), stop: async () => {} } : startPostgres(dataDir, log);
}

/** A `disposable` database skips the writes that only guard against a power cut. */
export async function startPostgres(dataDir: string, log: Log, { disposable = false } = {}): Promise<EmbeddedPostgres> {
  const cluster = new Cluster(join(resolve(dataDir), 'postgres'));
  await cluster.initialize(!disposable);
  const port = await freePort();
  const url = urlOf(cluster.password, port);
  const settings = {
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    dynamic_shared_memory_type: 'mmap',
    log_checkpoints: 'off',
    fsync: disposable ? 'off' : 'on',
  };
  const launch = (): ChildProcess => tieToThisProcess(cluster.start(settings));

  let server = launch();
  for (const deadline = Date.now() + HANDOVER_MS; !(await becomesReady(server, url)); server = launch()) {
    if (Date.now() > deadline) throw explainRefusal(cluster, dataDir);
    await pause(250);
  }

  const stopping = new AbortController();
  const supervising = (async () => {
    while (!stopping.signal.aborted) {
      if (isAlive(server)) await once(server, 'exit');
      if (stopping.signal.aborted) return;
      log.error('The embedded PostgreSQL has ended; starting it again');
      await pause(500, stopping.signal);
      if (!stopping.signal.aborted) server = launch();
    }
  })();
  const stop = (): Promise<void> => {
    stopping.abort();
    server.kill('SIGINT');
    return supervising;
  };
  return { url, stop };
}

const isAlive = (child: ChildProcess): boolean => child.exitCode === null && child.signalCode === null;

/** A shell waits on a pipe from this process, and stops the server when that closes unannounced, as on kill -9. */
function tieToThisProcess(server: ChildProcess): ChildProcess {
  const keeper = spawn('/bin/sh', ['-c', 'read _ || kill -INT "$0"', String(server.pid)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  keeper.stdin.on('error', () => {});
  return server.once('exit', () => keeper.stdin.end('\n'));
}

async function becomesReady(server: ChildProcess, url: string): Promise<boolean> {
  while (isAlive(server)) {
    const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 });
    try {
      await client.connect();
      await client.end();
      return true;
    } catch (error) {
      if ((error as pg.DatabaseError).code?.startsWith('28')) {
        server.kill('SIGINT');
        throw new FactordError('unavailable', 'The embedded PostgreSQL refuses the password in its "password" file.');
      }
      await pause(25);
    }
  }
  return false;
}

function explainRefusal(cluster: Cluster, dataDir: string): FactordError {
  const failure = cluster.failure('start');
  if (!/lock file .* already exists/.test(failure.message)) return failure;
  return new FactordError('conflict', `Another factord is using ${dataDir}. Stop it, or choose another --data-dir.`);
}
