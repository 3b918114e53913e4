/** gzip, bzip2, zip and tar, unpacked to scratch files within the limits. */
import { createReadStream, createWriteStream } from 'node:fs';
import { createRequire } from 'node:module';
import { PassThrough, type Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { crc32, createGunzip } from 'node:zlib';
import { quote } from '../../wording.js';
import { checkLimit } from '../limits.js';
import type { Reading } from '../reading.js';
import { blamingFile, damaged, unsupported } from '../refusals.js';
import { Source } from '../source.js';

type Bytes = AsyncIterable<Uint8Array>;

async function save(content: Bytes, name: string, reading: Reading, see: (chunk: Uint8Array) => void): Promise<Source> {
  const path = reading.scratchPath();
  async function* watched(): Bytes {
    for await (const chunk of content) {
      see(chunk);
      yield chunk;
    }
  }
  await pipeline(watched, createWriteStream(path, { highWaterMark: 2 ** 20 }));
  return new Source(path, name);
}

/** Folders' own records, and what an operating system leaves in them. */
function isClutter(name: string): boolean {
  return /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)|\/$/i.test(name);
}

export function decompress(source: Source, method: 'gzip' | 'bzip2', reading: Reading): Promise<Source> {
  const name = source.name.replace(/\.(gz|gzip|bgz|bz2)$/i, '');
  return blamingFile(method, async () => {
    const decoder: Transform =
      method === 'gzip' ? createGunzip({ chunkSize: 2 ** 18 }) : createRequire(import.meta.url)('unbzip2-stream')();
    const output = new PassThrough();
    const [unpacked] = await Promise.all([
      save(output, name, reading, ({ length }) => reading.countUnpacked(length)),
      // A failure reaches `save` through `output`, in the words of whichever end failed first.
      pipeline(createReadStream(source.path), decoder, output).catch(() => undefined),
    ]).catch((error) => {
      throw error instanceof TypeError ? damaged(method, 'it ends within a block') : error;
    });
    return unpacked;
  });
}

export async function unzip(source: Source, reading: Reading): Promise<Source[]> {
  const { openPromise } = await import('yauzl');
  return blamingFile('zip', async () => {
    const zip = await openPromise(source.path, { autoClose: false });
    try {
      checkLimit(reading.limits, 'maxParts', zip.entryCount);
      const entries = [];
      for await (const entry of zip.eachEntry()) if (!isClutter(entry.fileName)) entries.push(entry);
      // The library holds each entry to its declared size, so the sum can be refused before any is unpacked.
      reading.countUnpacked(entries.reduce((total, entry) => total + entry.uncompressedSize, 0));
      const files: Source[] = [];
      for (const entry of entries) {
        if (!entry.canDecodeFileData()) {
          throw unsupported(
            `${quote(entry.fileName)} is encrypted or packed in an unusual way. Make a plain zip of it.`,
          );
        }
        let checksum = 0;
        const addToChecksum = (chunk: Uint8Array): void => {
          checksum = crc32(chunk, checksum);
        };
        files.push(await save(await zip.openReadStreamPromise(entry), entry.fileName, reading, addToChecksum));
        if (checksum !== entry.crc32) throw damaged('zip', `the checksum of ${quote(entry.fileName)} is wrong`);
      }
      return files;
    } finally {
      zip.close();
    }
  });
}

export async function untar(source: Source, reading: Reading): Promise<Source[]> {
  const { extract } = await import('tar-stream');
  return blamingFile('tar', async () => {
    const archive = extract();
    const input = createReadStream(source.path);
    input.pipe(archive);
    const files: Source[] = [];
    try {
      for await (const entry of archive) {
        const name = entry.header.name.replace(/^\.\//, '');
        if (entry.header.type !== 'file' || isClutter(name)) entry.resume();
        else files.push(await save(entry as Bytes, name, reading, ({ length }) => reading.countUnpacked(length)));
        checkLimit(reading.limits, 'maxParts', files.length);
      }
      return files;
    } finally {
      input.destroy();
    }
  });
}
