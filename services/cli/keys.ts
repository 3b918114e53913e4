/** `factord keys`. It works on the database itself, so whoever may run it is the operator. */
import Type from 'typebox';
import { type Config, readConfig } from '../core/config.js';
import { createLog } from '../core/log.js';
import { conform } from '../core/schema.js';
import { type Database, openDatabase } from '../core/store/database.js';
import { joinPostgres } from '../core/store/embedded/postgres.js';
import { createKey, revokeKey, webhookSecretOf } from '../core/store/keys.js';
import { migrate } from '../core/store/migrate.js';
import { quote, suggest } from '../core/wording.js';
import { parseArguments, usageError } from './arguments.js';
import { columns } from './text.js';

export const KEYS_HELP = `Usage: factord keys create --project NAME [--read-only] [--name TEXT]    prints the key, once
       factord keys list [--project NAME]
       factord keys revoke ID-OR-KEY
       factord keys webhook-secret --project NAME

Give --data-dir or DATABASE_URL as for the service, which may be running or not.`;

const PROJECT = Type.String({ pattern: '^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$' });
const LOCATION_FLAGS = ['data-dir', 'database-url'];

interface Action {
  flags: string[];
  words: number;
  /** Checks the arguments, before any database is started. */
  prepare(flags: Map<string, string>, words: string[]): (db: Database) => Promise<string>;
}

const projectOf = (flags: Map<string, string>): string => conform(PROJECT, flags.get('project'), '--project') as string;

const ACTIONS: Record<string, Action> = {
  create: {
    flags: ['project', 'read-only', 'name'],
    words: 0,
    prepare(flags) {
      const readOnly = (flags.get('read-only') ?? 'false') !== 'false';
      const about = { projectId: projectOf(flags), name: flags.get('name') ?? null, readOnly };
      return (db) => createKey(db, about);
    },
  },
  list: { flags: ['project'], words: 0, prepare: (flags) => (db) => listKeys(db, flags.get('project')) },
  revoke: {
    flags: [],
    words: 1,
    prepare:
      (_, [key]) =>
      async (db) =>
        `Revoked ${await revokeKey(db, key)}`,
  },
  'webhook-secret': {
    flags: ['project'],
    words: 0,
    prepare(flags) {
      const project = projectOf(flags);
      return (db) => webhookSecretOf(db, project);
    },
  },
};

export async function keys([name = '', ...argv]: string[]): Promise<number> {
  const { words, flags } = parseArguments(argv, (flag) => flag === 'read-only');
  const action = Object.hasOwn(ACTIONS, name) ? ACTIONS[name] : undefined;
  if (words.length !== action?.words) throw usageError(`Name an action and its arguments.\n${KEYS_HELP}`);
  const known = [...action.flags, ...LOCATION_FLAGS];
  const unknown = [...flags.keys()].find((flag) => !known.includes(flag));
  if (unknown) throw usageError(`Unknown flag ${quote(`--${unknown}`)}. ${suggest(unknown, known)}`);
  const act = action.prepare(flags, words);
  const config = readConfig(new Map([...flags].filter(([flag]) => LOCATION_FLAGS.includes(flag))), process.env);
  console.log(await withDatabase(config, act));
  return 0;
}

async function withDatabase<T>({ databaseUrl, dataDir }: Config, use: (db: Database) => Promise<T>): Promise<T> {
  const embedded = databaseUrl ? undefined : await joinPostgres(dataDir, createLog('error'));
  const url = embedded?.url ?? (databaseUrl as string);
  const db = openDatabase(url);
  try {
    await migrate(url);
    return await use(db);
  } finally {
    await db.$disconnect();
    await embedded?.stop();
  }
}

async function listKeys(db: Database, projectId?: string): Promise<string> {
  const rows = (await db.apiKey.findMany({ where: { projectId }, orderBy: { id: 'asc' } })).map((key) => {
    const access = key.revokedAt ? 'revoked' : key.readOnly ? 'read-only' : 'read-write';
    return [
      key.id,
      [key.projectId, access, key.createdAt.toISOString(), key.name ? quote(key.name) : ''].join('  ').trim(),
    ];
  });
  return rows.length > 0 ? columns(rows) : 'There are no keys.';
}
