/** `factord run`: uploads the files, follows the run and writes its results into a folder. */
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { RunView } from '../api/operations/resources.js';
import { readConfig } from '../core/config.js';
import { FactordError } from '../core/errors.js';
import { hasEnded } from '../core/store/records.js';
import { findMethod } from '../solver/catalog.js';
import { describeMethod, paramFlag } from './methods.js';
import { ProgressBar } from './progress.js';
import { Remote } from './remote.js';
import { isReference, RUN_FLAGS, type RunCommand, readRunCommand } from './run-arguments.js';
import { startService } from './service.js';
import { exitCodeOf, untilSignal } from './signals.js';
import { columns } from './text.js';
import { unzipInto } from './unzip.js';

const REDRAW_SECONDS = 0.25;

export function runHelp(method?: string): string {
  const flags = Object.entries(RUN_FLAGS).map(([name, { description = '' }]) => [`--${paramFlag(name)}`, description]);
  const usage = `Usage: factord run METHOD FILE... [--PARAM VALUE]... [--INPUT FILE]... [FLAGS]\n\n${columns(flags)}`;
  return method ? `${usage}\n\n${describeMethod(findMethod(method).spec)}` : usage;
}

export async function run(argv: string[]): Promise<number> {
  const command = readRunCommand(argv);
  const { url, out = 'results' } = command.own;
  await mkdir(out, { recursive: true });
  const signalled = untilSignal();
  const service = url ? { url, stop: async () => {} } : await startOwnService(command);
  const remote = new Remote(service.url, url && process.env.FACTORD_API_KEY);
  let started: RunView | undefined;
  const work = async (): Promise<number> => {
    started = await submit(remote, command);
    await collect(remote, await follow(remote, started), command, out);
    return 0;
  };
  const interrupted = signalled.then(async (signal) => {
    if (started) await remote.cancelRun(started.id).catch(() => {});
    return exitCodeOf(signal);
  });
  return Promise.race([work(), interrupted]).finally(service.stop);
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
    const { api, stop } = await startService('serve', config, { disposable: !own.data_dir });
    return { url: api?.url as string, stop: () => stop().then(tidy) };
  } catch (error) {
    await tidy();
    throw error;
  }
}

async function submit(remote: Remote, { spec, inputs: given, params, options, own }: RunCommand): Promise<RunView> {
  const inputs: Record<string, unknown> = {};
  const main = Object.keys(spec.inputs).find((name) => given[name] && spec.inputs[name].kind !== 'model');
  for (const [name, words] of Object.entries(given)) {
    const { kind, list } = spec.inputs[name];
    const references = [];
    for (const word of words) {
      const ref = isReference(word) ? word : await upload(remote, word, kind);
      references.push(own.transpose && name === main ? { ref, transpose: true } : ref);
    }
    inputs[name] = list ? references : references[0];
  }
  return remote.createRun({ method: spec.name, inputs, params, ...options });
}

async function upload(remote: Remote, file: string, wanted: string): Promise<string> {
  const dataset = await remote.upload(file, ['graph', 'table'].includes(wanted) ? wanted : undefined).catch((error) => {
    throw error instanceof FactordError ? new FactordError(error.code, `${file}: ${error.message}`) : error;
  });
  console.error(`${file}: ${dataset.sparse ? 'sparse ' : ''}${dataset.kind} ${dataset.shape.join(' x ')}`);
  for (const { message } of dataset.warnings) console.error(`Warning: ${message}`);
  return dataset.id;
}

async function follow(remote: Remote, started: RunView): Promise<RunView> {
  const bar = new ProgressBar();
  let current = started;
  for (bar.show(current); !hasEnded(current); bar.show(current))
    current = await remote.getRun(current.id, REDRAW_SECONDS);
  bar.end();
  return current;
}

async function collect(remote: Remote, ended: RunView, { own }: RunCommand, out: string): Promise<void> {
  for (const { message } of ended.warnings) console.error(`Warning: ${message}`);
  if (ended.status !== 'succeeded') {
    throw new FactordError(ended.error?.code ?? 'cancelled', ended.error?.detail ?? 'The run was cancelled.');
  }
  const query = { ...(own.out_format && { format: own.out_format }), ...(own.figures && { figures: own.figures }) };
  const files = await unzipInto(out, await remote.archive(ended.id, query));
  const metrics = Object.entries(ended.metrics).map(([name, value]) => [name, JSON.stringify(value)]);
  console.log(columns([...(own.url ? [['run', ended.id]] : []), ['seed', String(ended.seed)], ...metrics]));
  console.log(`Wrote to ${out}: ${files.join(', ')}`);
}
