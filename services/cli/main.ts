#!/usr/bin/env node
/** The `factord` command. Each subcommand loads only what it needs. */
import { ApiError, RunError } from '../../clients/typescript/index.js';
import { FactordError } from '../core/errors.js';
import { VERSION } from '../core/package.js';
import { quote, suggest } from '../core/wording.js';
import { usageError } from './arguments.js';
import { printJson } from './connection.js';
import { EXIT_CODES, exitCodeFor } from './exit-codes.js';
import type { RunsCommandName } from './runs.js';
import type { Role } from './service.js';
import { columns, printable } from './text.js';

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

const runsCommand = (name: RunsCommandName, summary: string): Command => ({
  summary,
  run: async (argv) => (await import('./runs.js')).runsCommand(name, argv),
  help: async () => (await import('./runs.js')).runsHelp(name),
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
    help: async () => (await import('./methods.js')).methodsHelp(),
  },
  list: runsCommand('list', 'List the runs of a service'),
  watch: runsCommand('watch', 'Follow a run to its end'),
  cancel: runsCommand('cancel', 'Cancel runs'),
  fetch: runsCommand('fetch', 'Save the results of a run'),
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
  const title = `factord ${VERSION}: matrix factorization as a service`;
  const exitCodes = `Exit codes\n${columns(Object.entries(EXIT_CODES))}`;
  return [title, commands, 'factord COMMAND --help tells more.', exitCodes].join('\n\n');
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
  const hasCode = error instanceof FactordError || error instanceof ApiError;
  const isExpected = hasCode || (error instanceof Error && 'syscall' in error);
  console.error(isExpected ? `factord: ${error.message.split('\n').map(printable).join('\n')}` : error);
  if (process.argv.includes('--json')) {
    const failure = { code: hasCode ? error.code : 'internal', detail: (error as Error).message };
    printJson({ ...(error instanceof RunError && error.run), error: failure });
  }
  return exitCodeFor(error);
}

const code = await main(process.argv.slice(2)).catch(explain);
// Exits once stdout has been written, whatever connections are still closing.
process.stdout.write('', () => process.exit(code));
