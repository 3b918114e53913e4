import { FactordError } from '../errors.js';

export interface ReadLimits {
  /** The file as it was uploaded. */
  maxUploadBytes: number;
  /** All that its compressed layers and archives unpack to. */
  maxUnpackedBytes: number;
  /** Rows, columns or nodes. */
  maxAxisLength: number;
  /** Numbers held in memory: every cell of a dense matrix, the stored entries of a sparse one. */
  maxCells: number;
  /** Files in an archive, or parts of a collection. */
  maxParts: number;
  /** Levels of JSON, of HDF5 groups, or of archives within archives. */
  maxNesting: number;
  /** One line of text, or one quoted cell. */
  maxLineBytes: number;
}

export const DEFAULT_READ_LIMITS: ReadLimits = {
  maxUploadBytes: 8 * 2 ** 30,
  maxUnpackedBytes: 16 * 2 ** 30,
  maxAxisLength: 16_000_000,
  maxCells: 2_000_000_000,
  maxParts: 10_000,
  maxNesting: 256,
  maxLineBytes: 256 * 2 ** 20,
};

const WORDING: Record<keyof ReadLimits, [has: string, unit: string]> = {
  maxUploadBytes: ['has', 'bytes'],
  maxUnpackedBytes: ['unpacks to at least', 'bytes'],
  maxAxisLength: ['has an axis of', 'rows, columns or nodes'],
  maxCells: ['holds', 'values'],
  maxParts: ['has at least', 'parts'],
  maxNesting: ['is nested at least', 'levels deep'],
  maxLineBytes: ['has a line or quoted cell of at least', 'bytes'],
};

export function checkLimit(limits: ReadLimits, name: keyof ReadLimits, found: number): void {
  if (found <= limits[name]) return;
  const [has, unit] = WORDING[name];
  const count = (value: number): string => value.toLocaleString('en-US');
  throw new FactordError(
    'limit_exceeded',
    `The file ${has} ${count(found)} ${unit}; the limit is ${count(limits[name])}. ` +
      `Upload a smaller file, or ask the operator to raise ${name}.`,
  );
}

/** Call this before allocating. `stored` is the number of entries of a sparse matrix. */
export function checkShape(limits: ReadLimits, shape: readonly number[], stored = sizeOf(shape)): void {
  for (const length of shape) checkLimit(limits, 'maxAxisLength', length);
  checkLimit(limits, 'maxCells', stored);
}

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}
