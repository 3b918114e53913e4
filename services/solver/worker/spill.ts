/**
 * A streamed input as a file of this solver's own. It is checked against its checksums once, while it is copied, and
 * after that a compute thread reads any part of it without waiting for the blob store.
 */
import { randomBytes } from 'node:crypto';
import { readSync } from 'node:fs';
import { type FileHandle, mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { DiskArray } from '../../core/data/row-blocks.js';
import type { Entries, Placed } from '../../core/store/container.js';
import { ARRAY_TYPES, blocksOf, type TypedArray } from '../../core/store/packed.js';
import type { Store } from '../../core/store/store.js';
import { entriesAt, type Location } from '../../core/store/values.js';

/** Plain data, for a compute thread. */
export interface Spilled {
  descriptor: number;
  entries: Map<string, Placed[]>;
}

/** The file has no name, so it goes when it is closed or the process dies. */
export async function openSpillFile(scratchDir: string): Promise<FileHandle> {
  await mkdir(scratchDir, { recursive: true });
  const path = join(scratchDir, `factord-spill-${randomBytes(8).toString('hex')}`);
  const file = await open(path, 'wx+', 0o600);
  await rm(path);
  return file;
}

export async function spill(
  { blobs }: Store,
  location: Location,
  file: FileHandle,
  signal: AbortSignal,
): Promise<Spilled> {
  const entries = await blobs.copy(location.blob, entriesAt(location.path), async (bytes, position) => {
    signal.throwIfAborted();
    for (let done = 0; done < bytes.length; ) {
      done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
    }
  });
  return { descriptor: file.fd, entries };
}

/** The entries, with a `DiskArray` for each large array. */
export function openSpilled({ descriptor, entries }: Spilled): Entries {
  const onDisk = ({ type, position, bytes }: Placed): DiskArray<TypedArray> => {
    const Type = ARRAY_TYPES[type];
    const size = Type.BYTES_PER_ELEMENT;
    return new DiskArray<TypedArray>(Type, bytes / size, (range, first) => {
      let at = position + first * size;
      for (const block of blocksOf(range)) {
        if (readSync(descriptor, block, 0, block.length, at) < block.length)
          throw new Error('A spill file is too short.');
        at += block.length;
      }
    });
  };
  const open = ([name, sections]: [string, Placed[]]) => {
    const [structure, ...arrays] = sections.map(onDisk);
    return [name, { structure: structure.subarray(0, structure.length), arrays }] as const;
  };
  return new Map([...entries].map(open)) as unknown as Entries;
}
