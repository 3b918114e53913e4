/** The original tools' results on small synthetic inputs, kept in test/fixtures/reference. */
import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { fromRows, toDense } from '../../services/core/data/matrix.js';
import { labelled } from '../../services/core/data/value.js';

const folder = (family) => new URL(`../fixtures/reference/${family}/`, import.meta.url);

export const referenceNames = (family) => readdirSync(folder(family)).map((file) => file.replace(/\.json$/, ''));

export const reference = (family, name) => JSON.parse(readFileSync(new URL(`${name}.json`, folder(family)), 'utf8'));

/** Nested rows as a method's input; null is a missing cell. */
export const matrixInput = (rows) => labelled(fromRows(rows.map((row) => row.map((cell) => cell ?? Number.NaN))));

function flatten(numbers) {
  if (typeof numbers === 'number' || numbers === null) return [numbers ?? Number.NaN];
  if (numbers.kind === 'matrix') return flatten(numbers.data);
  if ('sparse' in numbers) return Array.from(toDense(numbers).values);
  return Array.from(numbers).flatMap(flatten);
}

/** Asserts |got − expected| ≤ atol + rtol·|expected| throughout numbers, nested lists, matrices or artifacts. */
export function expectClose(got, expected, { rtol = 0, atol = 0 }, what = 'value') {
  const [actual, wanted] = [flatten(got), flatten(expected)];
  expect(actual.length, `size of ${what}`).toBe(wanted.length);
  const isClose = (x, i) => Object.is(x, wanted[i]) || Math.abs(x - wanted[i]) <= atol + rtol * Math.abs(wanted[i]);
  const at = actual.findIndex((x, i) => !isClose(x, i));
  expect(at, `${what}[${at}] is ${actual[at]}, expected ${wanted[at]}`).toBe(-1);
}
