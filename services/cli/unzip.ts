import { on } from 'node:events';
import { createWriteStream } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import yauzl from 'yauzl';

/** Unpacks a zip into `folder`, and returns the names of its files. yauzl refuses names that lead out of it. */
export async function unzipInto(folder: string, path: string): Promise<string[]> {
  const names: string[] = [];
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
  return [...new Set(names)];
}
