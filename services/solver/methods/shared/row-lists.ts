import { row, toDense } from '../../../core/data/matrix.js';
import { describeCell } from '../../../core/data/summary.js';
import type { LabelledArray } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';

/** Reads a non-negative input whose every row lists some of the `n` rows of X, as a resample does. */
export function rowLists({ data, labels }: LabelledArray, n: number, field: string): Uint32Array[] {
  const lists = toDense(data);
  const at = lists.values.findIndex((value: number) => !Number.isInteger(value) || value >= n);
  if (at < 0) return Array.from({ length: lists.rows }, (_, i) => new Uint32Array(row(lists, i)));
  const where = describeCell([Math.floor(at / lists.cols), at % lists.cols], labels);
  throw invalidInput(`${field} must hold row numbers of X from 0 to ${n - 1}; found ${lists.values[at]} at ${where}.`);
}
