/** `factord serve`, `factord api` and `factord solver`. */
import { pause } from '../core/async.js';
import { flagOf, readConfig, SETTINGS } from '../core/config.js';
import type { Keywords } from '../core/schema.js';
import { quote } from '../core/wording.js';
import { parseArguments, usageError } from './arguments.js';
import { type Role, startService } from './service.js';
import { untilSignal } from './signals.js';
import { columns } from './text.js';

/** Beyond the time to drain, for stopping a database or a queue that does not answer. */
const LAST_SECONDS = 10;

const settings = Object.entries(SETTINGS).map(([name, schema]) => ({ ...(schema as Keywords), flag: flagOf(name) }));

export function serveHelp(role: Role): string {
  const rows = settings.map(({ flag, description, default: value }) => [
    `--${flag}`,
    `${description}${String(value ?? '') === '' ? '' : ` [${value}]`}`,
  ]);
  return `Usage: factord ${role} [FLAGS]\n\nEach flag is also a variable: --grpc-port is FACTORD_GRPC_PORT.\n\n${columns(rows)}`;
}

export async function serve(role: Role, argv: string[]): Promise<number> {
  const isSwitch = (name: string): boolean => settings.some(({ flag, type }) => flag === name && type === 'boolean');
  const { words, flags } = parseArguments(argv, isSwitch);
  if (words.length > 0) throw usageError(`factord ${role} takes only flags; found ${quote(words[0])}.`);
  const config = readConfig(flags, process.env);
  const signalled = untilSignal();
  const { log, api, solver, stop } = await startService(role, config);
  log.info({ url: api?.url, grpc: api?.grpcAddress, threads: solver?.threads, kernels: solver?.kernels }, 'Ready');
  if (solver) console.log(`factord is solving with ${solver.threads} threads (${solver.kernels} kernels)`);
  if (api) console.log(`factord is listening on ${api.url} (gRPC on ${api.grpcAddress})`);
  if (api) console.log(`Open ${api.url} in a browser to factorize a file.`);
  if (api?.requiresKeys) console.log('Requests need a key. Make one with: factord keys create --project NAME');

  log.info({ signal: await signalled }, 'Stopping');
  const overdue = pause((config.drainSeconds + LAST_SECONDS) * 1000);
  return Promise.race([stop().then(() => 0), overdue.then(() => 1)]);
}
