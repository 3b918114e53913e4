/** A file becomes a dataset: it is written to a scratch folder, read by a file thread, and only then given a row. */
import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import Type, { type Static } from 'typebox';
import { readLimits } from '../../core/config.js';
import { FactordError } from '../../core/errors.js';
import { checkLimit } from '../../core/formats/limits.js';
import { READ_OPTIONS } from '../../core/formats/options.js';
import { DATASET_KINDS } from '../../core/formats/reading.js';
import { json } from '../../core/store/database.js';
import type { Dataset } from '../../core/store/generated/client.js';
import { newId } from '../../core/store/ids.js';
import { asDataset } from '../../core/store/records.js';
import type { Store } from '../../core/store/store.js';
import type { Ingested } from '../files/jobs.js';
import { type Call, requireWriter } from './call.js';
import { fields, line, oneOf } from './fields.js';
import { createOnce, type Keyed } from './idempotency.js';
import type { DatasetView } from './resources.js';
import { viewDataset } from './views.js';

export const UPLOAD = fields({
  filename: Type.Optional(line(1024, 'Names the dataset, and hints at the format.')),
  kind: Type.Optional(
    oneOf(DATASET_KINDS, { description: 'What the file holds: a matrix, unless its format says more.' }),
  ),
  ...READ_OPTIONS.properties,
});

export interface Upload {
  chunks: AsyncIterable<Uint8Array>;
  /** Called after the last chunk, since the fields of a form may follow its file. */
  describe(): Static<typeof UPLOAD>;
  /** The size that the client has announced. */
  bytes?: number;
  idempotencyKey?: string;
}

interface Received {
  path: string;
  bytes: number;
  sha256: string;
}

const SCRATCH_PREFIX = 'factord-upload-';
const ABANDONED_MS = 24 * 3600 * 1000;

export async function uploadDataset(call: Call, upload: Upload): Promise<DatasetView> {
  requireWriter(call);
  const { config } = call.store;
  checkLimit(readLimits(config), 'maxUploadBytes', upload.bytes ?? 0);
  const folder = await mkdtemp(join(config.scratchDir, SCRATCH_PREFIX));
  try {
    const file = await receive(call, upload.chunks, join(folder, 'upload'));
    const request = upload.describe();
    const row = await createDatasetOnce(call, upload.idempotencyKey, { ...request, sha256: file.sha256 }, (keyed) =>
      ingest(call, file, request, keyed),
    );
    return viewDataset(asDataset(row));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export function createDatasetOnce(
  { store, caller: { projectId } }: Call,
  key: string | undefined,
  request: object,
  create: (keyed: Keyed) => Promise<Dataset>,
): Promise<Dataset> {
  const find = (idempotencyKey: string) => store.db.dataset.findFirst({ where: { projectId, idempotencyKey } });
  return createOnce(key, request, find, create);
}

async function receive({ store }: Call, chunks: Upload['chunks'], path: string): Promise<Received> {
  const limits = readLimits(store.config);
  const hash = createHash('sha256');
  let bytes = 0;
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      checkLimit(limits, 'maxUploadBytes', bytes);
      hash.update(chunk);
      yield chunk;
    }
  }
  await pipeline(counted, createWriteStream(path, { highWaterMark: 2 ** 20 }));
  return { path, bytes, sha256: hash.digest('hex') };
}

async function ingest(call: Call, file: Received, request: Static<typeof UPLOAD>, keyed: Keyed): Promise<Dataset> {
  const { filename, ...readOptions } = request;
  const { kind, ...options } = readOptions;
  const id = newId('ds');
  const limits = readLimits(call.store.config);
  const reading = { filename: filename ?? '', kind, options, limits, scratchFolder: dirname(file.path) };
  const job = call.files.run('ingest', { id, path: file.path, request: reading });
  const ingested = (await job.next()).value as Ingested;
  await job.return();
  return insertDataset(call, ingested, { id, filename, readOptions, bytes: file.bytes, sha256: file.sha256, ...keyed });
}

interface Origin extends Keyed {
  id: string;
  filename?: string;
  readOptions: object;
  bytes: number;
  sha256: string;
}

export async function insertDataset({ store, caller, signal }: Call, read: Ingested, origin: Origin): Promise<Dataset> {
  const { blob, summary, detected, warnings } = read;
  if (signal.aborted) {
    await store.blobs.discard([blob]);
    throw new FactordError('cancelled', 'The upload was abandoned.');
  }
  const described = {
    summary: json(summary),
    detected,
    warnings: json(warnings),
    readOptions: json(origin.readOptions),
  };
  return store.db.dataset.create({ data: { ...origin, ...described, blob, projectId: caller.projectId } });
}

/** Makes the scratch folder, and removes from it what a killed process has left. */
export async function prepareScratch({ config: { scratchDir } }: Store): Promise<void> {
  await mkdir(scratchDir, { recursive: true });
  for (const name of (await readdir(scratchDir)).filter((entry) => entry.startsWith(SCRATCH_PREFIX))) {
    const path = join(scratchDir, name);
    await stat(path)
      .then(({ mtimeMs }) => (mtimeMs < Date.now() - ABANDONED_MS ? rm(path, { recursive: true }) : undefined))
      .catch(() => {}); // It is another user's, or has just been removed.
  }
}
