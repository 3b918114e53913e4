/** `factord list`, `watch`, `cancel` and `fetch`: the runs of a service. */
import { type Factord, type RunFilter, take } from '../../clients/typescript/index.js';
import { STATUSES } from '../api/operations/resources.js';
import { quote } from '../core/wording.js';
import { usageError } from './arguments.js';
import { CONNECTION_FLAGS, type ConnectionFlags, connect, printJson } from './connection.js';
import { type FlagSchemas, flagHelp, readFlags } from './flags.js';
import { followWithBar } from './progress.js';
import { describeRun, OUTPUT_FLAGS, type OutputFlags, saveResults } from './results.js';
import { grid } from './text.js';

type Flags = ConnectionFlags & OutputFlags & RunFilter & { limit?: number };

interface RunsCommand {
  usage: string;
  flags?: FlagSchemas;
  /** The least and the most words beside the flags. */
  words: [number, number];
  run(client: Factord, words: string[], flags: Flags): Promise<void>;
}

const COMMANDS = {
  list: {
    usage: 'list [FLAGS]',
    flags: {
      status: { type: 'string', enum: STATUSES, description: 'Only runs in this state.' },
      method: { type: 'string', description: 'Only runs of this method.' },
      label: {
        type: 'array',
        items: { type: 'string' },
        description: 'Only runs with these labels: key=value, separated by commas.',
      },
      limit: { type: 'integer', minimum: 1, description: 'The most runs, newest first; 50 by default.' },
    },
    words: [0, 0],
    async run(client, _, { status, method, label, limit = 50, json }) {
      const runs = await take(client.listRuns({ status, method, label }), limit);
      if (json) return printJson(runs);
      const rows = runs.map(({ id, method, status, progress, created_at, name }) => {
        const state = status === 'running' ? `running ${Math.floor(100 * progress.fraction)}%` : status;
        return [id, method, state, created_at.replace(/\.\d+/, ''), name ?? ''];
      });
      console.log(grid([['ID', 'METHOD', 'STATUS', 'CREATED', 'NAME'], ...rows]));
    },
  },
  watch: {
    usage: 'watch RUN [FLAGS]\n\nFollows a run to its end. Ctrl-C leaves it running.',
    words: [1, 1],
    async run(client, [id], { json }) {
      const run = await followWithBar(client, await client.getRun(id));
      json ? printJson(run) : console.log(describeRun(run));
    },
  },
  cancel: {
    usage: 'cancel RUN... [FLAGS]\n\nA run that has ended stays as it is.',
    words: [1, Number.POSITIVE_INFINITY],
    async run(client, ids, { json }) {
      const runs = await Promise.all(ids.map((id) => client.cancel(id)));
      json ? printJson(runs) : console.log(grid(runs.map(({ id, status }) => [id, status])));
    },
  },
  fetch: {
    usage:
      'fetch RUN [NAME]... [FLAGS]\n\nWaits for a run and saves all of it, or the named artifacts (W) and figures (loss.png).',
    flags: OUTPUT_FLAGS,
    words: [1, Number.POSITIVE_INFINITY],
    async run(client, [id, ...names], flags) {
      if (names.length > 0 && flags.figures) throw usageError('With names, give each figure by its own: loss.png.');
      const found = await client.getRun(id);
      await saveResults(
        client,
        found.status === 'succeeded' ? found : await followWithBar(client, found),
        flags,
        names,
      );
    },
  },
} satisfies Record<string, RunsCommand>;

export type RunsCommandName = keyof typeof COMMANDS;

export function runsHelp(name: RunsCommandName): string {
  const command: RunsCommand = COMMANDS[name];
  return flagHelp(command.usage, { ...command.flags, ...CONNECTION_FLAGS });
}

export async function runsCommand(name: RunsCommandName, argv: string[]): Promise<number> {
  const command: RunsCommand = COMMANDS[name];
  const { words, flags } = readFlags<Flags>(argv, { ...command.flags, ...CONNECTION_FLAGS });
  const [least, most] = command.words;
  if (words.length < least) throw usageError(`Name a run: factord ${name} run_…. "factord list" shows them.`);
  if (words.length > most) throw usageError(`factord ${name} has no use for ${quote(words[most])}.`);
  await command.run(connect(flags), words, flags);
  return 0;
}
