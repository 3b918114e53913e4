/** `factord run`: uploads the files, follows the run and writes its results into a folder. */
import { createReadStream, statSync } from 'node:fs';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { ApiError, Factord, type Run, type RunRequest } from '../../clients/typescript/index.js';
import { readConfig } from '../core/config.js';
import { findMethod } from '../solver/catalog.js';
import { connect, printJson } from './connection.js';
import { flagHelp } from './flags.js';
import { describeMethod } from './methods.js';
import { followWithBar } from './progress.js';
import { saveResults } from './results.js';
import { isReference, RUN_FLAGS, type RunCommand, readRunCommand } from './run-arguments.js';
import { exitCodeOf, untilSignal } from './signals.js';
import { printable } from './text.js';

export function runHelp(method?: string): string {
  const usage = flagHelp('run METHOD FILE... [--PARAM VALUE]... [--INPUT FILE]... [FLAGS]', RUN_FLAGS);
  return method ? `${usage}\n\n${describeMethod(findMethod(method).spec)}` : usage;
}

export async function run(argv: string[]): Promise<number> {
  const command = readRunCommand(argv);
  const { own } = command;
  // A folder that cannot be made should be found out before the work, not after it.
  if (!own.detach) await mkdir(own.out ?? 'results', { recursive: true });
  const signalled = untilSignal();
  const service = own.url ? undefined : await startOwnService(command);
  const client = service ? new Factord({ url: service.url, retries: own.retries }) : connect(own);
  let started: Run | undefined;
  const work = async (): Promise<number> => {
    started = await client.start(await requestOf(client, command));
    if (!own.detach) await saveResults(client, await followWithBar(client, started), own);
    else if (own.json) printJson(started);
    else console.log(started.id);
    return 0;
  };
  let signal: NodeJS.Signals | undefined;
  const interrupted = signalled.then(async (received) => {
    signal = received;
    if (started) await client.cancel(started.id).catch(() => {});
    return exitCodeOf(received);
  });
  const finished = work().catch((error) => (signal ? interrupted : Promise.reject(error)));
  return Promise.race([finished, interrupted]).finally(service?.stop);
}

/** A service on free ports of the loopback, which no variable can point at another database or bucket. */
async function startOwnService({ own, options }: RunCommand): Promise<{ url: string; stop(): Promise<void> }> {
  const dataDir = own.data_dir ?? (await mkdtemp(join(tmpdir(), 'factord-')));
  const tidy = async (): Promise<void> => (own.data_dir ? undefined : rm(dataDir, { recursive: true, force: true }));
  const inherited = Object.entries(process.env).filter(([name]) => /^FACTORD_(MAX_|MEMORY|THREADS|SCRATCH)/.test(name));
  const settings = { dataDir, port: 0, grpcPort: 0, logLevel: 'error', drainSeconds: 1 };
  const config = { ...readConfig(new Map(), Object.fromEntries(inherited)), ...settings };
  config.threads = (options.threads as number | undefined) ?? config.threads;
  try {
    const { startService } = await import('./service.js');
    const { api, stop } = await startService('serve', config, { disposable: !own.data_dir });
    return { url: api?.url as string, stop: () => stop().then(tidy) };
  } catch (error) {
    await tidy();
    throw error;
  }
}

async function requestOf(
  client: Factord,
  { spec, inputs: given, params, options, own }: RunCommand,
): Promise<RunRequest> {
  const inputs: Record<string, unknown> = {};
  const main = Object.keys(spec.inputs).find((name) => given[name] && spec.inputs[name].kind !== 'model');
  for (const [name, words] of Object.entries(given)) {
    const { kind, list } = spec.inputs[name];
    const references = [];
    for (const word of words) {
      const ref = isReference(word) ? word : await upload(client, word, kind);
      references.push(own.transpose && name === main ? { ref, transpose: true } : ref);
    }
    inputs[name] = list ? references : references[0];
  }
  return { method: spec.name, inputs, params, ...options } as RunRequest;
}

async function upload(client: Factord, file: string, wanted: string): Promise<string> {
  const kind = wanted === 'graph' || wanted === 'table' ? wanted : undefined;
  const dataset = await client.upload(opener(file), { filename: basename(file), kind }).catch((error) => {
    throw error instanceof ApiError ? new ApiError(error.code, `${file}: ${error.message}`) : error;
  });
  console.error(`${file}: ${dataset.sparse ? 'sparse ' : ''}${dataset.kind} ${dataset.shape.join(' x ')}`);
  for (const { message } of dataset.warnings) console.error(`Warning: ${printable(message)}`);
  return dataset.id;
}

/** Opened again, a pipe would give only its rest, which might pass for the whole. */
function opener(file: string): () => AsyncIterable<Uint8Array> {
  let isSpent = false;
  return () => {
    if (isSpent) throw new ApiError('unavailable', 'The upload broke off, and a pipe cannot be read again.');
    isSpent = !statSync(file).isFile();
    return createReadStream(file);
  };
}
