import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { graphOfMatrix } from '../../services/core/data/convert.js';
import { floats, fromRows, toDense, toSparse } from '../../services/core/data/matrix.js';
import { labelled, labelledArray, table } from '../../services/core/data/value.js';
import { plain, read, write } from './support.js';

const awkward = [
  '=1+1',
  '-x',
  "'=a",
  '@b',
  '007',
  '12',
  '1,5',
  'NA',
  'a "b"',
  '# c',
  ' d ',
  'e\nf',
  'g;h',
  '__proto__',
  'Zoë 🧬',
];
const label = fc.oneof(fc.constantFrom(...awkward), fc.stringMatching(/^[a-zA-Z][ -~]{0,8}$/));
const labels = (count) => fc.uniqueArray(label, { minLength: count, maxLength: count });
// Adding 0 turns -0 into 0, which text does not keep apart.
const number = fc.oneof(fc.double(), fc.nat(9), fc.constant(0), fc.constant(Number.NaN)).map((value) => value + 0);

const arrays = (axes, precision = 'float64') =>
  axes.chain((shape) => {
    const size = shape.reduce((a, b) => a * b);
    const cells = fc.array(number, { minLength: size, maxLength: size });
    return fc.tuple(cells, ...shape.map(labels)).map(([numbers, ...names]) => {
      const values = floats(size, precision);
      values.set(numbers);
      return labelledArray(
        shape,
        values.map((value) => value + 0),
        names,
      );
    });
  });
const length = fc.integer({ min: 1, max: 5 });
const matrices = arrays(fc.tuple(length, length));
const sparseMatrices = matrices.map((array) => ({
  ...array,
  data: toSparse(array.data, (x, i) => x !== 0 || i === 1),
}));
const anyAxes = fc.array(length, { minLength: 1, maxLength: 4 });
const anyArrays = fc.oneof(arrays(anyAxes), arrays(anyAxes, 'float32'), sparseMatrices);
const unlabelled = (array) => ({ ...array, labels: array.labels.map(() => null) });

const again = async (value, format, request = {}) => (await read(await write(value, format), request)).value;
const returnsWhole = (values, format, request = {}) =>
  fc.assert(
    fc.asyncProperty(values, async (value) => {
      expect(await again(value, format, request)).toEqual(value);
    }),
    { endOnFailure: true },
  );

describe('an array comes back as it was written', () => {
  test.each(['json', 'npz'])('%s, with labels, precision and sparsity', (format) => returnsWhole(anyArrays, format));
  test.each(['csv', 'tsv', 'parquet'])('%s, with labels', (format) => returnsWhole(matrices, format));
  test('mtx, dense or sparse', () => returnsWhole(fc.oneof(matrices, sparseMatrices).map(unlabelled), 'mtx'));
  test('npy', () =>
    returnsWhole(
      anyArrays.map((array) => ({ ...unlabelled(array), data: toDense(array.data) })),
      'npy',
    ));
});

const graphs = length
  .chain((n) => arrays(fc.constant([n, n])))
  .map((array) => graphOfMatrix({ ...array, data: { ...array.data, values: array.data.values.map((x) => x || 0) } }));
const tables = length.chain((rows) => {
  const column = (cell) => fc.array(fc.option(cell), { minLength: rows, maxLength: rows });
  const finite = number.filter((value) => !Number.isNaN(value));
  return fc
    .record({
      id: labels(rows).map((ids) => ids.map((id) => `id ${id}`)),
      size: column(finite),
      kept: column(fc.boolean()),
    })
    .map(table);
});

describe('other values come back as they were written', () => {
  test.each(['json', 'npz'])('a graph as %s', (format) => returnsWhole(graphs, format));
  test.each(['json', 'csv', 'tsv', 'parquet'])('a table as %s', (format) =>
    returnsWhole(tables, format, { kind: 'table' }),
  );

  test('a collection of every kind as json', () =>
    returnsWhole(
      fc.tuple(anyArrays, graphs, tables, fc.jsonValue({ maxDepth: 3 })).map(([X, graph, obs, content]) => ({
        kind: 'collection',
        main: 'X',
        parts: Object.entries({
          X,
          graph,
          'rna/obs': obs,
          tree: {
            kind: 'document',
            content: JSON.parse(JSON.stringify(content)),
            renditions: { newick: { mediaType: 'text/plain', text: '(a,b);' } },
          },
        }).map(([name, value]) => ({ name, value })),
      })),
      'json',
    ));

  test('a graph as an edge list', async () => {
    const graph = graphOfMatrix(
      labelled(
        fromRows([
          [1, 2.5, 0],
          [2.5, 0, 3],
          [0, 3, 0],
        ]),
        ['=a', '7', 'c, d'],
      ),
    );
    expect(plain(await again(graph, 'csv', { kind: 'graph' }))).toEqual(plain(graph));
  });
});
