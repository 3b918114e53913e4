/** What test/fixtures/formats/write.py saves in each of its formats. */
import { readFileSync } from 'node:fs';

export const fixture = (name) => readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url));

export const X = [
  [1.5, 0, 2],
  [0, 3.25, 0],
  [4, 0, 1250.5],
  [0, 7, 8],
];
export const COUNTS = X.map((row) => row.map((value) => Math.floor(value) % 100));
export const ROWS = ['TP53', 'Zoë', 'HLA-A', 'my gene'];
export const COLUMNS = ['s1', 's2', 's3'];
export const bare = (values) => ({ values, rows: null, columns: null });

export const MATRIX = { values: X, rows: ROWS, columns: COLUMNS };
export const GRAPH = {
  nodes: ['ann', 'bob', 'Zoë', 'dee'],
  adjacency: [
    [0, 1.5, 0, 0.25],
    [1.5, 0, 2, 0],
    [0, 2, 0, 0],
    [0.25, 0, 0, 0],
  ],
  directed: false,
};
export const TABLE = {
  patient: ['p1', 'p2', 'p3'],
  age: [61.5, null, 47],
  treated: [true, false, true],
  note: ['said "no", twice', 'Zoë; ok', null],
};

/** The name of each sample's files, the kind to read them as, and what they hold. */
export const SAMPLES = [
  ['matrix', 'matrix', MATRIX],
  ['edges', 'graph', GRAPH],
  ['table', 'table', TABLE],
];
