import { once } from 'node:events';
import { Readable } from 'node:stream';
import type { ZipFile } from 'yazl';
import type { Chunks } from './chunks.js';

export interface ZipEntry {
  name: string;
  chunks: Chunks;
  /** True by default. */
  compress?: boolean;
}

/** One date for all entries, so that the same content gives the same bytes. */
const DATED = { mtime: new Date(2000, 0, 1), forceDosTimestamp: true };

/** A zip archive as a stream. Each entry is asked for only when the one before it has been read. */
export async function* zipEntries(entries: AsyncIterable<ZipEntry> | Iterable<ZipEntry>): Chunks {
  const { ZipFile } = await import('yazl');
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const abandoned = new AbortController();
  const fail = (error: Error): void => void output.destroy(error);
  zip.on('error', fail);
  addEntries(zip, entries, abandoned.signal).catch(fail);
  try {
    for await (const chunk of output) yield new Uint8Array(chunk);
  } finally {
    abandoned.abort();
  }
}

async function addEntries(
  zip: ZipFile,
  entries: AsyncIterable<ZipEntry> | Iterable<ZipEntry>,
  signal: AbortSignal,
): Promise<void> {
  for await (const { name, chunks, compress = true } of entries) {
    const content = Readable.from(chunks, { objectMode: false, signal });
    const ended = once(content, 'end');
    ended.catch(() => undefined); // stays unawaited if the next line throws
    zip.addReadStream(content, safePath(name), { ...DATED, compress });
    await ended;
  }
  zip.end();
}

/** Names come from users' labels, and must not lead out of the folder that the archive is unpacked in. */
function safePath(name: string): string {
  const segments = name.replace(/[\\:\p{Cc}]/gu, '_').split('/');
  return segments.map((segment) => (/^\.*$/.test(segment) ? '_' : segment)).join('/');
}
