/** The files of the embedded PostgreSQL: a folder that holds its data, its password and its log. */
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FactordError } from '../../errors.js';
import { ACCOUNT, canReach, programFolder } from './account.js';

export const USER = 'factord';

export class Cluster {
  private readonly programs = programFolder();
  /** The folder as PostgreSQL names it. An inherited descriptor leads past parents that its account may not enter. */
  private readonly seen: string;
  private readonly logFile: string;

  constructor(private readonly folder: string) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.logFile = join(folder, 'postgres.log');
    if (!existsSync(join(folder, 'data'))) {
      writeFileSync(join(folder, 'password'), randomBytes(24).toString('hex'), { mode: 0o600 });
    }
    // The whole tree, since one restored from a backup belongs to root.
    if (ACCOUNT) spawnSync('chown', ['-R', `${ACCOUNT.uid}:${ACCOUNT.gid}`, folder]);
    this.seen = canReach(folder) ? folder : '/proc/self/fd/3';
  }

  get password(): string {
    return readFileSync(join(this.folder, 'password'), 'utf8');
  }

  /** From the server's lock file, whose first line is its process id and whose fourth is its port. */
  runningPort(): number | undefined {
    try {
      const lines = readFileSync(join(this.folder, 'data/postmaster.pid'), 'utf8').split('\n');
      process.kill(Number(lines[0]), 0); // throws if there is no such process
      return Number(lines[3]);
    } catch {
      return undefined;
    }
  }

  /** Creates the data folder unless it exists. An interrupted attempt leaves none. */
  async initialize(durable: boolean): Promise<void> {
    if (existsSync(join(this.folder, 'data'))) return;
    rmSync(join(this.folder, 'new'), { recursive: true, force: true });
    const access = ['-U', USER, '--pwfile', `${this.seen}/password`, '-A', 'scram-sha-256'];
    const options = ['-E', 'UTF8', '--locale=C', ...(durable ? [] : ['--no-sync'])];
    const [code] = await once(this.spawn('initdb', 'new', [...access, ...options]), 'exit');
    if (code !== 0) throw this.failure('be created');
    renameSync(join(this.folder, 'new'), join(this.folder, 'data'));
  }

  start(settings: Record<string, string | number>): ChildProcess {
    this.removeStaleLock();
    const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    return this.spawn('postgres', 'data', flags);
  }

  failure(what: string): FactordError {
    const tail = readFileSync(this.logFile, 'utf8').trimEnd().split('\n').slice(-5).join('\n');
    return new FactordError('unavailable', `The embedded PostgreSQL could not ${what}. From ${this.logFile}:\n${tail}`);
  }

  /** PostgreSQL respects its lock while any process has the id in it, which a restarted container soon reuses. */
  private removeStaleLock(): void {
    const lock = join(this.folder, 'data/postmaster.pid');
    const holder = Number.parseInt(readIfThere(lock), 10);
    const isStale =
      process.platform === 'linux' && holder && !readIfThere(`/proc/${holder}/cmdline`).includes('postgres');
    if (isStale) rmSync(lock, { force: true });
  }

  private spawn(program: string, data: string, args: string[]): ChildProcess {
    const [log, folder] = [openSync(this.logFile, 'a'), openSync(this.folder, 'r')];
    try {
      // Detached, so that Ctrl-C does not end the database while runs are still being handed back.
      return spawn(join(this.programs, program), ['-D', `${this.seen}/${data}`, ...args], {
        ...ACCOUNT,
        cwd: '/',
        env: { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' },
        detached: true,
        stdio: ['ignore', log, log, folder],
      });
    } finally {
      closeSync(log);
      closeSync(folder);
    }
  }
}

function readIfThere(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
