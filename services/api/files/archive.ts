/** The files in the zip of a run. */
import { createHash } from 'node:crypto';
import { tableOfRecords, type Value } from '../../core/data/value.js';
import { formatsFor, writeValue } from '../../core/formats/write/index.js';
import type { ZipEntry } from '../../core/formats/write/zip.js';
import type { Blobs } from '../../core/store/blobs/blobs.js';
import type { LossPoint, StoredResult } from '../../core/store/records.js';
import { loadFigure, loadValue } from '../../core/store/values.js';
import { FIGURE_FORMATS, type FigureFormat, figureBytes } from './figures.js';

export interface ArchiveRequest {
  result: StoredResult;
  losses: LossPoint[];
  manifest: object;
  format?: string;
  figures: FigureFormat | 'none';
}

interface File {
  name: string;
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

/** A sparse matrix with more cells is not spelled out, zeros and all, unless that is asked for. */
const MAX_SPELLED_CELLS = 50_000_000;

/** The formats that `value` is written in: the one asked for if it can be, and otherwise the nearest. */
function formatsOf(value: Value, asked?: string): string[] {
  if (value.kind === 'document') return formatsFor(value);
  if (value.kind === 'matrix') {
    const { data, shape } = value;
    const isVast = data.sparse && data.rows * data.cols > MAX_SPELLED_CELLS;
    if (shape.length > 2) return [asked === 'json' || asked === 'npy' ? asked : 'npz'];
    if (isVast && !asked) return ['npz'];
  }
  return [asked && formatsFor(value).includes(asked) ? asked : 'csv'];
}

function* filesOf(name: string, value: Value, asked?: string): Generator<File> {
  if (value.kind === 'collection') {
    for (const part of value.parts) yield* filesOf(`${name}/${part.name}`, part.value, asked);
    return;
  }
  for (const format of formatsOf(value, asked)) {
    const { extension, chunks } = writeValue(value, format);
    yield { name: `${name}.${extension}`, chunks };
  }
}

async function* allFiles(blobs: Blobs, { result, losses, format, figures }: ArchiveRequest): AsyncGenerator<File> {
  const { blob } = result;
  for (const { name } of result.artifacts) yield* filesOf(name, await loadValue(blobs, { blob, path: [name] }), format);
  if (losses.length > 0) {
    yield* filesOf('loss-curves', tableOfRecords(['series', 'iteration', 'loss', 'seconds'], losses), format);
  }
  if (figures === 'none') return;
  for (const name of result.figures) {
    const bytes = await figureBytes(await loadFigure(blobs, blob, name), figures);
    yield { name: `${name}.${FIGURE_FORMATS[figures].extension}`, chunks: [bytes] };
  }
}

/** The manifest comes last, with the hash of each file before it. */
export async function* archiveEntries(blobs: Blobs, request: ArchiveRequest): AsyncGenerator<ZipEntry> {
  const files: { name: string; sha256: string }[] = [];
  async function* hashed({ name, chunks }: File): AsyncGenerator<Uint8Array> {
    const hash = createHash('sha256');
    for await (const chunk of chunks) {
      hash.update(chunk);
      yield chunk;
    }
    files.push({ name, sha256: hash.digest('hex') });
  }
  async function* manifest(): AsyncGenerator<Uint8Array> {
    yield Buffer.from(`${JSON.stringify({ ...request.manifest, files }, null, 2)}\n`);
  }
  for await (const file of allFiles(blobs, request)) yield { name: file.name, chunks: hashed(file) };
  yield { name: 'manifest.json', chunks: manifest() };
}
