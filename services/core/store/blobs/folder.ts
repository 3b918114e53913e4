import { constants, createReadStream } from 'node:fs';
import { access, mkdir, open, opendir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type BlobBackend, MissingBlob } from './backend.js';

const isAbsent = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ENOENT';

/** Joins small chunks, since each write costs a trip to the thread pool. */
function* joined(chunks: Iterable<Uint8Array>, size = 2 ** 18): Generator<Uint8Array> {
  let small: Uint8Array[] = [];
  let bytes = 0;
  for (const chunk of chunks) {
    if (bytes + chunk.length > size) {
      yield small.length === 1 ? small[0] : Buffer.concat(small);
      [small, bytes] = [[], 0];
    }
    small.push(chunk);
    bytes += chunk.length;
  }
  yield small.length === 1 ? small[0] : Buffer.concat(small);
}

async function writeDurably(path: string, chunks: Iterable<Uint8Array>): Promise<void> {
  const file = await open(path, 'w');
  try {
    await writeFile(file, joined(chunks));
    await file.datasync();
  } finally {
    await file.close();
  }
}

async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

export function folderBackend(root: string): BlobBackend {
  const check = (): Promise<void> => access(root, constants.W_OK);
  return {
    check,

    async put(key, chunks) {
      const path = join(root, key);
      const partial = `${path}.partial`;
      await check(); // A volume that has gone must not be replaced by an empty folder.
      await mkdir(dirname(path), { recursive: true });
      try {
        await writeDurably(partial, chunks);
        await rename(partial, path);
      } catch (error) {
        await rm(partial, { force: true });
        throw error;
      }
      await syncFolder(dirname(path));
    },

    async *read(key, start, end) {
      try {
        const highWaterMark = Math.min(end - start, 2 ** 20);
        yield* createReadStream(join(root, key), { start, end: end - 1, highWaterMark });
      } catch (error) {
        await check();
        throw isAbsent(error) ? new MissingBlob() : error;
      }
    },

    remove: (key) => rm(join(root, key), { force: true }),

    async *list(prefix) {
      const folder = await opendir(join(root, prefix)).catch((error) => (isAbsent(error) ? [] : Promise.reject(error)));
      for await (const { name } of folder) {
        const stats = await stat(join(root, prefix, name)).catch(() => null);
        if (stats) yield { key: `${prefix}/${name}`, modified: stats.mtime };
      }
    },
  };
}
