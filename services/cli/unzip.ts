import { on } from 'node:events';
import { createWriteStream } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import yauzl from 'yauzl';

/** Unpacks a zip into `folder`, and returns the names of its files. yauzl refuses names that lead out of it. */
export async function unzipInto(folder: string, bytes: AsyncIterable<Uint8Array>): Promise<string[]> {
  const path = join(folder, `.factord-${process.pid}.zip`);
  const names: string[] = [];
  try {
    await pipeline(bytes, createWriteStream(path));
    const zip = await promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open)(path, { lazyEntries: true });
    const entries = on(zip, 'entry', { close: ['end'] }) as AsyncIterable<[yauzl.Entry]>;
    zip.readEntry();
    for await (const [entry] of entries) {
      const target = join(folder, entry.fileName);
      await mkdir(dirname(target), { recursive: true });
      await pipeline(await promisify(zip.openReadStream.bind(zip))(entry), createWriteStream(target));
      names.push(entry.fileName);
      zip.readEntry();
    }
    return names;
  } finally {
    await rm(path, { force: true });
  }
}
