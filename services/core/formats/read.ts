import { tmpdir } from 'node:os';
import type { StreamedArray } from '../data/row-blocks.js';
import type { Value } from '../data/value.js';
import type { Warning } from '../errors.js';
import { conform } from '../schema.js';
import { quote } from '../wording.js';
import { openStreamed } from './binary/streamed.js';
import { asKind } from './kinds.js';
import { checkLabels, type DuplicateRule, suffixRepeats } from './labels.js';
import { checkLimit, checkShape, DEFAULT_READ_LIMITS, type ReadLimits, sizeOf } from './limits.js';
import { READ_OPTIONS, type ReadOptions } from './options.js';
import { choosePart } from './parts.js';
import { readFile } from './read-file.js';
import { type DatasetKind, type Detected, Reading } from './reading.js';
import { unreadable } from './refusals.js';
import { Source } from './source.js';

export interface ReadRequest {
  /** A hint at most: the content decides the format. */
  filename?: string | null;
  /** If absent: a matrix, unless the file says what else it is (SIF, a container, the JSON form of a value). */
  kind?: DatasetKind;
  options?: ReadOptions;
  limits?: Partial<ReadLimits>;
  /** Where compressed files are unpacked while they are read; by default the system's temporary folder. */
  scratchFolder?: string;
}

export interface ReadResult {
  value: Value;
  detected: Detected;
  warnings: Warning[];
}

function startReading({ kind, options, limits, scratchFolder }: ReadRequest): Reading {
  const checked = conform(READ_OPTIONS, options ?? {}, '') as ReadOptions;
  return new Reading(kind, checked, { ...DEFAULT_READ_LIMITS, ...limits }, scratchFolder ?? tmpdir());
}

/** Reads the file at `path`, or throws a FactordError that names the cause and the way out. */
export async function readDataset(path: string, request: ReadRequest = {}): Promise<ReadResult> {
  const reading = startReading(request);
  try {
    const source = new Source(path, request.filename ?? '');
    checkLimit(reading.limits, 'maxUploadBytes', source.size);
    const found = choosePart(await readFile(source, reading), reading);
    // The labels of an adjacency matrix become nodes, which must be unique by then.
    const value = asKind(
      request.kind === 'graph' ? checkValue(found, 'refuse', '', reading) : found,
      request.kind,
      reading,
    );
    const checked = checkValue(value, 'refuse', '', reading);
    reading.refuseUnusedOptions(checked.kind);
    return { value: checked, detected: reading.detected, warnings: reading.warnings };
  } finally {
    reading.close();
  }
}

/**
 * Hands `use` a matrix that stays on disk, if the file is one that can be read so and the request overrides nothing.
 * Otherwise it returns undefined, and the file is for `readDataset`.
 */
export async function readStreamed<T>(
  path: string,
  request: ReadRequest,
  use: (read: Omit<ReadResult, 'value'> & { value: StreamedArray }) => Promise<T>,
): Promise<T | undefined> {
  if (Object.keys(request.options ?? {}).length > 0 || (request.kind ?? 'matrix') !== 'matrix') return undefined;
  const reading = startReading(request);
  try {
    const value = await openStreamed(new Source(path, request.filename ?? ''), reading);
    return value && (await use({ value, detected: reading.detected, warnings: reading.warnings }));
  } finally {
    reading.close();
  }
}

/** A container is not refused for the repeated labels of one part, as gene symbols in .h5ad files commonly have. */
function checkValue(value: Value, duplicates: DuplicateRule, where: string, reading: Reading): Value {
  if (value.kind === 'matrix') {
    checkShape(reading.limits, value.shape, value.data.values.length);
    if (where === '' && sizeOf(value.shape) === 0) {
      throw unreadable(`The array has shape ${value.shape.join(' x ')}, so it holds no numbers.`);
    }
    return checkLabels(value, duplicates, where, reading);
  }
  if (value.kind === 'table') {
    const names = suffixRepeats(value.columns.map(({ name }) => name));
    const columns = value.columns.map(({ name, values }, j) => {
      if (name !== names[j])
        reading.warn('duplicate_labels', `A second column ${quote(name)} became ${quote(names[j])}.`);
      return { name: names[j], values };
    });
    return { kind: 'table', columns };
  }
  if (value.kind !== 'collection') return value;
  checkLimit(reading.limits, 'maxParts', value.parts.length);
  const parts = value.parts.map(({ name, value: part }) => ({
    name,
    value: checkValue(part, 'suffix', ` of ${quote(name)}`, reading),
  }));
  return { ...value, parts };
}
