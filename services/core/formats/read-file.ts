import type { Value } from '../data/value.js';
import { NPY_MAGIC, readNpy } from './binary/npy.js';
import { valueOfJson } from './json/forms.js';
import { parseJsonValues } from './json/parser.js';
import type { Reading } from './reading.js';
import { unreadable } from './refusals.js';
import type { Source } from './source.js';
import { asUtf8 } from './text/encoding.js';
import { Grid } from './text/grid.js';
import { readGrid } from './text/index.js';
import { readMatrixMarket } from './text/matrix-market.js';

export async function readFile(source: Source, reading: Reading): Promise<Value> {
  if (source.read(0, 6).toString('latin1') === NPY_MAGIC) {
    reading.detected.format = 'npy';
    const array = readNpy(source, reading.limits);
    if (array.kind === 'matrix') return array;
    throw unreadable(`The array ${array.kind === 'text' ? 'holds text' : array.reason}.`);
  }
  const text = await asUtf8(source, reading);
  const start = text.read(0, 100).toString().trimStart();
  const format = reading.decide('format', () =>
    /^%+matrixmarket/i.test(start) ? 'mtx' : /^[[{]/.test(start) ? 'json' : 'csv',
  );
  if (format === 'mtx') return readMatrixMarket(text, reading);
  if (format === 'csv') return readGrid(new Grid(text, reading));
  const values = parseJsonValues(text, reading.limits);
  return valueOfJson(values.length === 1 ? values[0] : values, reading);
}
