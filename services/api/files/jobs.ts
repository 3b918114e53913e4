/** The work on files that is too heavy for the thread that serves requests. Each job is a stream. */
import { statSync } from 'node:fs';
import { excerpt, type Window } from '../../core/data/excerpt.js';
import { type Summary, summarize, summarizeStreamed } from '../../core/data/summary.js';
import type { Json, Value } from '../../core/data/value.js';
import { FactordError, type Warning } from '../../core/errors.js';
import type { ReadRequest } from '../../core/formats/read.js';
import { edgeTable } from '../../core/formats/write/edges.js';
import { writeValue } from '../../core/formats/write/index.js';
import { zipEntries } from '../../core/formats/write/zip.js';
import type { Blobs } from '../../core/store/blobs/blobs.js';
import { packedBytes, unpack } from '../../core/store/packed.js';
import type { TaskOutput } from '../../core/store/records.js';
import { type Location, loadFigure, loadValue, packStreamed, packValue } from '../../core/store/values.js';
import { dropped } from '../../core/threads.js';
import { type ArchiveRequest, archiveEntries } from './archive.js';
import { FIGURE_FORMATS, type FigureFormat, figureBytes } from './figures.js';
import { searchTable } from './search.js';
import { type Listing, type NodeView, type Step, StoredTree, type TreeSource } from './trees.js';

export interface Ingested {
  blob: string;
  summary: Summary;
  detected: Record<string, Json>;
  warnings: Warning[];
}

export interface FileType {
  mediaType: string;
  extension: string;
}

/** A file's type, and then its bytes. */
type FileStream = AsyncGenerator<FileType | Uint8Array>;

/** A smaller file is read sooner in memory. */
const STREAMED_FROM_BYTES = 2 ** 25;

/** Typed arrays become lists, and numbers that JSON lacks become null. */
function plainly(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  if (ArrayBuffer.isView(value) || value instanceof Map || value instanceof Set) return [...(value as Set<unknown>)];
  return value;
}

function within(window: Window, value: Value): Value {
  if (Object.values(window).every((bound) => bound === undefined)) return value;
  if (value.kind === 'collection' || value.kind === 'document') {
    const remedy = value.kind === 'collection' ? 'Name one of its parts.' : 'Download it whole.';
    throw new FactordError('invalid_request', `A ${value.kind} has no rows to take an excerpt of. ${remedy}`);
  }
  return excerpt(value.kind === 'graph' ? edgeTable(value) : value, window);
}

export const JOBS = {
  async *ingest(blobs: Blobs, job: { id: string; path: string; request: ReadRequest }): AsyncGenerator<Ingested> {
    const { readDataset, readStreamed } = await import('../../core/formats/read.js'); // Slow to load, and downloads do without.
    const isLarge = statSync(job.path).size >= STREAMED_FROM_BYTES;
    const streamed =
      isLarge &&
      (await readStreamed(job.path, job.request, async ({ value, ...findings }) => {
        const summary = summarizeStreamed(value);
        return { ...findings, summary, blob: await blobs.save(job.id, 'value', packStreamed(value)) };
      }));
    if (streamed) return yield streamed;
    const { value, detected, warnings } = await readDataset(job.path, job.request);
    const entries = packValue(value);
    const blob = await blobs.save(job.id, 'value', entries);
    const summary = summarize(value);
    try {
      yield { blob, summary, detected, warnings };
    } finally {
      dropped(packedBytes(entries.values()));
    }
  },

  async *value(blobs: Blobs, job: { location: Location; format: string; window: Window }): FileStream {
    const value = await loadValue(blobs, job.location);
    const { chunks, ...type } = writeValue(within(job.window, value), job.format);
    try {
      yield type;
      yield* chunks;
    } finally {
      dropped(value.kind === 'matrix' ? value.data.values.byteLength : 0);
    }
  },

  search: searchTable,

  async *figure(blobs: Blobs, job: { blob: string; name: string; format: FigureFormat }): FileStream {
    const bytes = await figureBytes(await loadFigure(blobs, job.blob, job.name), job.format);
    yield FIGURE_FORMATS[job.format];
    yield bytes;
  },

  async *archive(blobs: Blobs, job: ArchiveRequest): FileStream {
    yield { mediaType: 'application/zip', extension: 'zip' };
    yield* zipEntries(archiveEntries(blobs, job));
  },

  async *treeNode(blobs: Blobs, job: { source: TreeSource; node: string; step: Step }): AsyncGenerator<NodeView> {
    yield (await StoredTree.open(blobs, job.source)).walk(job.node, job.step);
  },

  async *treeNodes(blobs: Blobs, job: { source: TreeSource; listing: Listing }): AsyncGenerator<NodeView[]> {
    yield (await StoredTree.open(blobs, job.source)).list(job.listing);
  },

  async *treeFactor(blobs: Blobs, job: { source: TreeSource; node: string; name: string; format: string }): FileStream {
    const tree = await StoredTree.open(blobs, job.source);
    const { chunks, ...type } = writeValue(await tree.factor(job.node, job.name), job.format);
    yield type;
    yield* chunks;
  },

  async *task(blobs: Blobs, job: { blob: string; batch: string; index: number }): FileStream {
    const tasks = unpack<TaskOutput[]>(await blobs.loadEntry(job.blob, job.batch));
    const task = tasks.find(({ index }) => index === job.index);
    yield { mediaType: 'application/json', extension: 'json' };
    yield Buffer.from(JSON.stringify(task, plainly));
  },
};

export type Jobs = typeof JOBS;
export type JobOf<Name extends keyof Jobs> = Parameters<Jobs[Name]>[1];
