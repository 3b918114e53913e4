/**
 * The one stored format, for datasets, results, checkpoints and task outputs: named entries of packed data.
 *
 *     preamble    "FACTORD\n", then as little-endian uint32: format version, directory length, directory CRC-32
 *     directory   JSON: each entry's name, and the type and byte length of each of its sections
 *     each entry  its structure, the raw bytes of each array, then a CRC-32 for each 4 MiB block of each of those
 *
 * The directory gives the offset of every byte, so an entry or a block of rows can be read and checked alone.
 */
import { crc32 } from 'node:zlib';
import { DiskArray } from '../data/row-blocks.js';
import { FactordError } from '../errors.js';
import { type ArrayType, allocate, blocksOf, type Packed, type TypedArray, typeOf } from './packed.js';

export const FORMAT_VERSION = 1;
const MAGIC = 'FACTORD\n';
const PREAMBLE_BYTES = 20;
const BLOCK_BYTES = 2 ** 22;
/** Most containers are smaller than this, and take one read. */
const FIRST_READ_BYTES = 2 ** 18;

export type Entries = Map<string, Packed>;

/** The bytes from `start` up to `end`, or up to the end of the source if that comes first. */
export type ByteSource = (start: number, end: number) => AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

interface Listing {
  name: string;
  sections: [type: ArrayType, bytes: number][];
}

export function* writeContainer(entries: Entries): Generator<Uint8Array> {
  const listings = [...entries].map(([name, { structure, arrays }]) => ({
    name,
    sections: [structure, ...arrays].map((section) => [typeOf(section), section.byteLength]),
  }));
  const directory = Buffer.from(JSON.stringify(listings));
  const numbers = Uint32Array.of(FORMAT_VERSION, directory.length, crc32(directory));
  yield Buffer.concat([Buffer.from(MAGIC), ...blocksOf(numbers), directory]);
  for (const { structure, arrays } of entries.values()) {
    const checksums: number[] = [];
    for (const block of allBlocks([structure, ...arrays])) {
      checksums.push(crc32(block));
      yield block;
    }
    yield* blocksOf(Uint32Array.from(checksums));
  }
}

export interface ReadOptions {
  /** Which entries to read; all by default. */
  wanted?: (name: string) => boolean;
  /** Puts the arrays in memory that threads can share. */
  shared?: boolean;
}

export async function readContainer(source: ByteSource, { wanted, shared }: ReadOptions = {}): Promise<Entries> {
  const entries: Entries = new Map();
  for await (const { listing, chunks } of findEntries(source, wanted)) {
    entries.set(listing.name, await readEntry(listing, chunks, shared));
  }
  return entries;
}

/** Where a section lies in a copy. */
export interface Placed {
  type: ArrayType;
  position: number;
  bytes: number;
}

export type WriteAt = (bytes: Uint8Array, position: number) => Promise<void>;

/** Checks and copies the wanted entries without holding them. For each it tells where its sections went. */
export async function copyEntries(
  source: ByteSource,
  wanted: ReadOptions['wanted'],
  write: WriteAt,
): Promise<Map<string, Placed[]>> {
  const placed = new Map<string, Placed[]>();
  const buffer = new Uint8Array(BLOCK_BYTES);
  let position = 0;
  for await (const { listing, chunks } of findEntries(source, wanted)) {
    let written = position;
    const sections = listing.sections.map(([type, bytes]) => {
      position += bytes;
      return { type, bytes, position: position - bytes };
    });
    const blocks = sections.flatMap(({ bytes }) =>
      Array.from({ length: Math.ceil(bytes / BLOCK_BYTES) }, (_, i) => buffer.subarray(0, bytes - i * BLOCK_BYTES)),
    );
    await fillAndCheck(blocks, chunks, async (block) => {
      await write(block, written);
      written += block.length;
    });
    placed.set(listing.name, sections);
  }
  return placed;
}

async function* findEntries(source: ByteSource, wanted: ReadOptions['wanted']) {
  const head = await collect(source(0, FIRST_READ_BYTES));
  const read: ByteSource = (start, end) => (end <= head.length ? [head.subarray(start, end)] : source(start, end));
  if (head.length < PREAMBLE_BYTES || head.toString('latin1', 0, MAGIC.length) !== MAGIC) throw damaged();
  const [version, length, checksum] = [8, 12, 16].map((at) => head.readUInt32LE(at));
  if (version !== FORMAT_VERSION) {
    const versions = `format version ${version}, and this factord reads version ${FORMAT_VERSION}`;
    throw new FactordError('internal', `The stored data has ${versions}. Upgrade factord.`);
  }
  let offset = PREAMBLE_BYTES + length;
  const directory = await collect(read(PREAMBLE_BYTES, offset));
  if (directory.length !== length || crc32(directory) !== checksum) throw damaged();

  for (const listing of JSON.parse(directory.toString()) as Listing[]) {
    const end = listing.sections.reduce((at, [, bytes]) => at + bytes + 4 * Math.ceil(bytes / BLOCK_BYTES), offset);
    if (wanted?.(listing.name) ?? true) yield { listing, chunks: read(offset, end) };
    offset = end;
  }
}

async function readEntry({ sections }: Listing, chunks: ReturnType<ByteSource>, shared = false): Promise<Packed> {
  const [structure, ...arrays] = sections.map(([type, bytes]) => allocate(type, bytes, shared));
  await fillAndCheck([...allBlocks([structure, ...arrays])], chunks);
  return { structure: structure as Uint8Array, arrays };
}

/** Pours the chunks into the blocks, and holds each to its checksum among those that follow the last. */
async function fillAndCheck(
  blocks: Uint8Array[],
  chunks: ReturnType<ByteSource>,
  onFilled?: (block: Uint8Array) => Promise<void>,
): Promise<void> {
  const expected = new Uint32Array(blocks.length);
  const all = [...blocks, ...blocksOf(expected)];
  const found: number[] = [];
  let filled = 0;
  for await (const chunk of chunks) {
    for (let used = 0; used < chunk.length; ) {
      const block = all[found.length];
      const piece = chunk.subarray(used, used + block.length - filled);
      block.set(piece, filled);
      used += piece.length;
      filled = (filled + piece.length) % block.length;
      if (filled === 0 && found.push(crc32(block)) <= blocks.length && onFilled) await onFilled(block);
    }
  }
  if (found.length < all.length || expected.some((checksum, i) => checksum !== found[i])) throw damaged();
}

function* allBlocks(sections: (TypedArray | DiskArray<TypedArray>)[]): Generator<Uint8Array> {
  for (const section of sections) {
    if (!(section instanceof DiskArray)) {
      yield* blocksOf(section, BLOCK_BYTES);
      continue;
    }
    // A copy, since the blob store may still hold one block while the next is read.
    const step = BLOCK_BYTES / section.BYTES_PER_ELEMENT;
    for (let at = 0; at < section.length; at += step) yield* blocksOf(section.subarray(at, at + step).slice());
  }
}

async function collect(chunks: ReturnType<ByteSource>): Promise<Buffer> {
  const all: Uint8Array[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}

function damaged(): FactordError {
  return new FactordError(
    'internal',
    'The stored data is damaged: it does not match its checksum. Restore it from a backup, or upload or run it again.',
  );
}
