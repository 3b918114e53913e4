/** Everything that leaves as a file. */
import Type, { type Static } from 'typebox';
import { FactordError } from '../../core/errors.js';
import { formatsFor } from '../../core/formats/write/index.js';
import { isId } from '../../core/store/ids.js';
import type { RunRecord, StoredResult } from '../../core/store/records.js';
import { descend, fileStem, type Stored, storedArtifacts, storedDataset } from '../../core/store/references.js';
import { quote, suggest } from '../../core/wording.js';
import type { FileType, JobOf, Jobs } from '../files/jobs.js';
import { type DOWNLOAD_ARCHIVE, FIGURES } from './archive-options.js';
import type { Call } from './call.js';
import { findDataset } from './datasets.js';
import { readLosses } from './events.js';
import { fields, oneOf } from './fields.js';
import { findRun } from './runs.js';
import { repeatable, viewRun } from './views.js';

export interface Download {
  mediaType: string;
  filename: string;
  /** To be read to the end, or ended with `return`. */
  chunks: AsyncGenerator<Uint8Array, void>;
}

/** Waits for the first chunk, so that most errors come before the reply has begun. */
export async function download<Name extends keyof Jobs>(
  call: Call,
  stem: string,
  name: Name,
  job: JobOf<Name>,
): Promise<Download> {
  const items = call.files.run(name, job);
  const { mediaType, extension } = (await items.next()).value as FileType;
  const first = await items.next();
  async function* chunks(): AsyncGenerator<Uint8Array, void> {
    if (first.done) return;
    yield first.value as Uint8Array;
    yield* items as AsyncGenerator<Uint8Array>;
  }
  const release = (): void => void items.return();
  if (call.signal.aborted) release();
  else call.signal.addEventListener('abort', release);
  return { mediaType, filename: `${stem}.${extension}`, chunks: chunks() };
}

export const DOWNLOAD_VALUE = fields({
  format: Type.String({
    default: 'json',
    description: `One of its \`formats\`. For a matrix: ${formatsFor('matrix').join(', ')}.`,
  }),
  part: Type.Optional(Type.String({ description: 'A part of a collection.' })),
  first_row: Type.Optional(Type.Integer({ minimum: 0, description: 'For an excerpt: the first row, from 0.' })),
  max_rows: Type.Optional(
    Type.Integer({ minimum: 1, description: 'For an excerpt: the most rows. Those of a graph are its edges.' }),
  ),
  max_columns: Type.Optional(Type.Integer({ minimum: 1, description: 'For an excerpt: the most columns.' })),
});

type ValueQuery = Static<typeof DOWNLOAD_VALUE>;

function downloadValue(call: Call, { blob, path }: Stored, stem: string, query: ValueQuery): Promise<Download> {
  const { format, part: _, ...window } = query;
  return download(call, path.at(-1) ?? stem, 'value', { location: { blob, path }, format, window });
}

export async function downloadDataset(call: Call, id: string, query: ValueQuery): Promise<Download> {
  const dataset = await findDataset(call, id);
  return downloadValue(call, descend(storedDataset(dataset), query.part ?? '', id), fileStem(dataset) ?? id, query);
}

export function resultOf({ id, status, result }: RunRecord): StoredResult {
  if (result) return result;
  const state = { queued: 'is queued', running: 'is still running', cancelled: 'was cancelled' }[status as string];
  throw new FactordError('conflict', `${id} ${state ?? 'has failed'}. Only a run that has succeeded has results.`);
}

export async function downloadArtifact(call: Call, id: string, name: string, query: ValueQuery): Promise<Download> {
  const artifacts = storedArtifacts(resultOf(await findRun(call, id)));
  return downloadValue(call, descend(artifacts, query.part ? `${name}/${query.part}` : name, id), id, query);
}

export const DOWNLOAD_FIGURE = fields({ format: oneOf(FIGURES, { default: 'svg' }) });

export async function downloadFigure(
  call: Call,
  id: string,
  name: string,
  { format }: Static<typeof DOWNLOAD_FIGURE>,
): Promise<Download> {
  const { blob, figures } = resultOf(await findRun(call, id));
  if (figures.includes(name)) return download(call, name, 'figure', { blob, name, format });
  const remedy = figures.length > 0 ? suggest(name, figures) : 'It has none.';
  throw new FactordError('not_found', `${id} has no figure ${quote(name)}. ${remedy}`);
}

export async function downloadArchive(
  call: Call,
  id: string,
  query: Static<typeof DOWNLOAD_ARCHIVE>,
): Promise<Download> {
  const run = await findRun(call, id);
  const result = resultOf(run);
  const { name, labels, engine, metrics, warnings, created_at, started_at, finished_at } = viewRun(run);
  const manifest = {
    run: { id, name, labels, metrics, warnings, created_at, started_at, finished_at },
    request: repeatable(run),
    sources: run.sources,
    engine,
  };
  return download(call, id, 'archive', { ...query, result, manifest, losses: await readLosses(call, id) });
}

export async function downloadTask(call: Call, runId: string, taskId: string): Promise<Download> {
  await findRun(call, runId);
  const [id, index] = taskId.split('-');
  const batch = isId('batch', id) ? await call.store.db.batch.findUnique({ where: { id, runId } }) : null;
  if (!batch?.blob || !batch.indices.map(String).includes(index)) {
    throw new FactordError('not_found', `${runId} has no task ${quote(taskId)}. Tasks are kept only until a run ends.`);
  }
  return download(call, taskId, 'task', { blob: batch.blob, batch: id, index: Number(index) });
}
