/** Values as container entries. Each part of a collection is an entry of its own, so that it can be read alone. */
import type { Figure } from '../data/figure.js';
import { transpose } from '../data/rearrange.js';
import { DiskArray, type StreamedArray } from '../data/row-blocks.js';
import { collection, transposeLabelled, type Value } from '../data/value.js';
import type { Blobs } from './blobs/blobs.js';
import type { Entries } from './container.js';
import { INLINE_BYTES, type Packed, pack, type TypedArray, unpack } from './packed.js';

/** Where a value is stored: `path` leads through the parts of a dataset, or the artifacts of a run. */
export interface Location {
  blob: string;
  path: string[];
}

type Outline = { kind: 'outline'; names: string[]; main?: string };

const entryName = (path: readonly string[]): string => path.map((name) => `${JSON.stringify(name)}/`).join('');
const figureEntry = (name: string): string => `figure ${name}`;

function entriesOf(value: Value, path: string[]): [string, Packed][] {
  if (value.kind !== 'collection') return [[entryName(path), pack(value)]];
  const outline: Outline = { kind: 'outline', names: value.parts.map(({ name }) => name), main: value.main };
  const parts = value.parts.flatMap((part) => entriesOf(part.value, [...path, part.name]));
  return [[entryName(path), pack(outline)], ...parts];
}

export function packValue(value: Value): Entries {
  return new Map(entriesOf(value, []));
}

/** The entries that the same matrix would have in memory, for storing alone: its arrays stay on disk. */
export function packStreamed(array: StreamedArray): Entries {
  const onDisk = new Map<unknown, TypedArray>();
  const standIn = (field: unknown): unknown => {
    if (!(field instanceof DiskArray)) return field;
    const large = new field.Type(INLINE_BYTES + 1);
    onDisk.set(large, field as unknown as TypedArray);
    return large;
  };
  const data = Object.fromEntries(Object.entries(array.data).map(([name, field]) => [name, standIn(field)]));
  const { structure, arrays } = pack({ ...array, data });
  return new Map([[entryName([]), { structure, arrays: arrays.map((each) => onDisk.get(each) ?? each) }]]);
}

export function packResult(artifacts: Record<string, Value>, figures: Record<string, Figure>): Entries {
  const entries = packValue(collection(artifacts));
  for (const [name, figure] of Object.entries(figures)) entries.set(figureEntry(name), pack(figure));
  return entries;
}

export function unpackValue(entries: Entries, path: readonly string[]): Value {
  const value = unpack<Value | Outline>(entries.get(entryName(path)) as Packed);
  if (value.kind !== 'outline') return value;
  const parts = value.names.map((name) => ({ name, value: unpackValue(entries, [...path, name]) }));
  return { kind: 'collection', parts, ...(value.main !== undefined && { main: value.main }) };
}

export function loadEntries(blobs: Blobs, { blob, path }: Location, shared = false): Promise<Entries> {
  return blobs.load(blob, { wanted: entriesAt(path), shared });
}

/** Tells the entries of the value at `path`, and of its parts. */
export function entriesAt(path: readonly string[]): (name: string) => boolean {
  const prefix = entryName(path);
  return (name) => name.startsWith(prefix);
}

export async function loadValue(blobs: Blobs, location: Location): Promise<Value> {
  return unpackValue(await loadEntries(blobs, location), location.path);
}

export async function loadFigure(blobs: Blobs, blob: string, name: string): Promise<Figure> {
  return unpack(await blobs.loadEntry(blob, figureEntry(name)));
}

/** What `transpose: true` does to an input. In a collection it turns every matrix. */
export function transposeValue(value: Value): Value {
  switch (value.kind) {
    case 'matrix':
      return value.shape.length === 2 ? transposeLabelled(value) : value;
    case 'graph':
      return { ...value, adjacency: transpose(value.adjacency) };
    case 'collection':
      return { ...value, parts: value.parts.map((part) => ({ ...part, value: transposeValue(part.value) })) };
    default:
      return value;
  }
}
