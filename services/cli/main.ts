#!/usr/bin/env node
/** The `factord` command. Each subcommand loads only what it needs. */
import { FactordError } from '../core/errors.js';
import { VERSION } from '../core/package.js';
import { quote, suggest } from '../core/wording.js';
import { usageError } from './arguments.js';
import type { Role } from './service.js';
import { columns } from './text.js';

interface Command {
  summary: string;
  /** Returns the exit code. */
  run(argv: string[]): Promise<number>;
  help(argv: string[]): Promise<string>;
}

const serverCommand = (role: Role, summary: string): Command => ({
  summary,
  run: async (argv) => (await import('./serve.js')).serve(role, argv),
  help: async () => (await import('./serve.js')).serveHelp(role),
});

const COMMANDS: Record<string, Command> = {
  run: {
    summary: 'Run a method on files: factord run nmf data.csv --n-components 5 --out results',
    run: async (argv) => (await import('./run.js')).run(argv),
    help: async ([method]) => (await import('./run.js')).runHelp(method?.startsWith('-') ? undefined : method),
  },
  methods: {
    summary: 'List the methods, or describe one',
    run: async (argv) => (await import('./methods.js')).showMethods(argv),
    help: async () => 'Usage: factord methods [NAME]',
  },
  keys: {
    summary: 'Create, list or revoke API keys',
    run: async (argv) => (await import('./keys.js')).keys(argv),
    help: async () => (await import('./keys.js')).KEYS_HELP,
  },
  serve: serverCommand('serve', 'Serve REST and gRPC and solve runs, with no set-up'),
  api: serverCommand('api', 'Only serve REST and gRPC, against DATABASE_URL and FACTORD_BLOB_URL'),
  solver: serverCommand('solver', 'Only solve runs, against the same'),
};

function overview(): string {
  const commands = columns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]));
  return `factord ${VERSION}: matrix factorization as a service\n\n${commands}\n\nfactord COMMAND --help tells more.`;
}

function print(text: string): number {
  console.log(text);
  return 0;
}

async function main([name = 'help', ...argv]: string[]): Promise<number> {
  if (['help', '--help', '-h'].includes(name)) return print(overview());
  if (name === '--version') return print(VERSION);
  if (!Object.hasOwn(COMMANDS, name)) {
    throw usageError(`There is no command ${quote(name)}. ${suggest(name, Object.keys(COMMANDS))}`);
  }
  const command = COMMANDS[name];
  return argv.includes('--help') || argv.includes('-h') ? print(await command.help(argv)) : command.run(argv);
}

function explain(error: unknown): number {
  const isSystemError = error instanceof Error && 'syscall' in error;
  console.error(error instanceof FactordError || isSystemError ? `factord: ${error.message}` : error);
  return error instanceof FactordError && ['invalid_request', 'invalid_parameter'].includes(error.code) ? 2 : 1;
}

const code = await main(process.argv.slice(2)).catch(explain);
// Exits once stdout has been written, whatever connections are still closing.
process.stdout.write('', () => process.exit(code));
