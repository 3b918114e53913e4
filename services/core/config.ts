/** The settings of a server. `grpcPort` is the flag `--grpc-port` and the variable `FACTORD_GRPC_PORT`. */
import { availableParallelism, homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import Type, { type Static } from 'typebox';
import { FactordError } from './errors.js';
import { DEFAULT_READ_LIMITS, type ReadLimits } from './formats/limits.js';
import { fromText } from './from-text.js';
import { conform, type Keywords } from './schema.js';
import { machineMemory } from './threads.js';
import { quote, suggest } from './wording.js';

const text = (description: string, value: string) => Type.String({ description, default: value, minLength: 1 });
const optional = (description: string, pattern?: string) =>
  Type.Optional(Type.String({ description, ...(pattern && { pattern }) }));
const count = (description: string, value: number) => Type.Integer({ description, default: value, minimum: 1 });
const port = (description: string, value: number) =>
  Type.Integer({ description: `${description}; 0 takes any free one.`, default: value, minimum: 0, maximum: 65535 });
const seconds = (description: string, value: number) =>
  Type.Number({ description, default: value, exclusiveMinimum: 0, maximum: 1_000_000 });
const origins = (description: string) =>
  Type.Array(Type.String({ pattern: '^https?://[^/?#@*\\s,]+/?$' }), {
    description: `${description}, separated by commas: https://lab.example:8443.`,
    default: [],
  });
const limit = (name: keyof ReadLimits, description: string) => count(description, DEFAULT_READ_LIMITS[name]);

export const SETTINGS = {
  dataDir: text(
    'The folder of the embedded PostgreSQL and the blobs.',
    join(process.env.XDG_DATA_HOME || join(homedir(), '.local/share'), 'factord'),
  ),
  scratchDir: text('The folder that holds an upload while it is read.', tmpdir()),
  host: text('The address to listen on.', '127.0.0.1'),
  port: port('The port of the REST API', 8080),
  grpcPort: port('The port of the gRPC API', 50051),
  threads: count('The threads that a solver shares among its runs.', availableParallelism()),
  memoryMb: count('The memory that a solver shares among its runs.', Math.floor((0.8 * machineMemory()) / 2 ** 20)),
  logLevel: Type.Unsafe<string>({
    type: 'string',
    enum: ['debug', 'info', 'warn', 'error', 'silent'],
    default: 'info',
    description: 'The least severe messages to log.',
  }),

  probePort: Type.Optional(
    Type.Integer({ description: 'For a solver: a port that answers /healthz.', minimum: 1, maximum: 65535 }),
  ),

  requireKey: Type.Boolean({ default: false, description: 'Asks for an API key on the loopback too.' }),
  tlsCert: optional('A PEM certificate chain. With --tls-key, REST and gRPC speak TLS.'),
  tlsKey: optional('The PEM private key of that certificate.'),
  corsOrigins: origins('The origins whose pages may call the API'),
  metricsToken: optional("A bearer token that opens every project's /metrics, and nothing else."),
  rateLimit: count('Requests a second for each project and API process, in bursts of up to ten times as many.', 500),
  maxQueuedRuns: count('The most runs that a project may have waiting.', 10_000),
  webhookOrigins: origins('The origins to which runs may send webhooks'),
  webhookRetrySeconds: seconds('The pause after a webhook first fails. Each further pause is four times as long.', 5),

  databaseUrl: optional('PostgreSQL, in place of the embedded one. Also DATABASE_URL.', '^postgres(ql)?://'),
  blobUrl: optional('Where the data is kept: file:/folder or s3://bucket/folder.', '^(file:|s3://).'),
  queueUrl: optional('Redis, to hold the queue in place of PostgreSQL.', '^rediss?://'),
  s3Endpoint: optional("An S3-compatible server, in place of Amazon's.", '^https?://'),
  s3Region: text('The region of the bucket.', 'us-east-1'),
  s3AccessKeyId: optional('The key for the bucket.'),
  s3SecretAccessKey: optional('The secret of that key.'),

  checkpointSeconds: seconds('The time between the checkpoints of a run.', 10),
  leaseSeconds: seconds('How long a solver may be silent before its runs go to another.', 10),
  maxCrashes: count('How many solvers in a row may die under a run that saves no work.', 5),
  drainSeconds: seconds('How long requests and runs get to reach a stop after SIGTERM.', 20),
  retrySeconds: seconds('How long a run waits for the blob store, and a starting server for the database.', 60),
  orphanSeconds: seconds('The age at which a blob that nothing names is deleted.', 3600),

  maxUploadBytes: limit('maxUploadBytes', 'The largest upload.'),
  maxUnpackedBytes: limit('maxUnpackedBytes', 'The most that an upload may unpack to.'),
  maxAxisLength: limit('maxAxisLength', 'The most rows, columns or nodes of a dataset.'),
  maxCells: limit('maxCells', 'The most stored numbers of a dataset.'),
  maxParts: limit('maxParts', 'The most files in an archive, or parts of a collection.'),
  maxNesting: limit('maxNesting', 'The most levels of JSON, HDF5 groups or archives.'),
  maxLineBytes: limit('maxLineBytes', 'The longest line or quoted cell of a text file.'),
};

const SCHEMA = Type.Object(SETTINGS);
export type Config = Static<typeof SCHEMA>;

export const flagOf = (setting: string): string => setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
export const variableOf = (setting: string): string => `FACTORD_${flagOf(setting).replaceAll('-', '_').toUpperCase()}`;

/** A flag (without its dashes) overrides a variable, which overrides the default. */
export function readConfig(flags: ReadonlyMap<string, string>, env: NodeJS.ProcessEnv): Config {
  const known = Object.keys(SETTINGS).map((setting) => `--${flagOf(setting)}`);
  const unknown = [...flags.keys()].map((flag) => `--${flag}`).find((flag) => !known.includes(flag));
  if (unknown) throw new FactordError('invalid_request', `Unknown flag ${quote(unknown)}. ${suggest(unknown, known)}`);

  const entries = Object.entries(SETTINGS).map(([setting, schema]) => {
    const [flag, variable] = [flagOf(setting), variableOf(setting)];
    const given = flags.get(flag) ?? (env[variable] || (setting === 'databaseUrl' && env.DATABASE_URL) || undefined);
    if (given === undefined) return [setting, (schema as Keywords).default];
    return [setting, conform(schema, fromText(schema, given), flags.has(flag) ? `--${flag}` : variable)];
  });
  return Object.fromEntries(entries);
}

export function readLimits(config: Config): ReadLimits {
  const names = Object.keys(DEFAULT_READ_LIMITS) as (keyof ReadLimits)[];
  return Object.fromEntries(names.map((name) => [name, config[name]])) as unknown as ReadLimits;
}
