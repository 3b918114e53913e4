import { describe, expect, test } from 'vitest';
import { fromRows, toSparse } from '../../services/core/data/matrix.js';
import { labelled, labelledArray, labelledVector, table } from '../../services/core/data/value.js';
import { formatsFor, writeValue, zipEntries } from '../../services/core/formats/index.js';
import { gather, readPlain, refusal, write } from './support.js';

const text = async (value, format) => (await write(value, format)).toString();
const W = labelled(
  fromRows(
    [
      [0.1, Number.NaN],
      [0, -2],
    ],
    'float32',
  ),
  ['=SUM(A1)', 'a, "b"'],
  ['@c', '7'],
);

describe('text', () => {
  test('CSV has labels that a spreadsheet shows and does not run, and the shortest digits', async () => {
    expect(await text(W, 'csv')).toBe(`,"'@c","7"\n"'=SUM(A1)",0.1,NA\n"a, ""b""",0,-2\n`);
    expect(await text(table({ '+name': ['-cmd', '-1'], n: [-1, null] }), 'tsv')).toBe(
      `"'+name"\tn\n"'-cmd"\t-1\n"-1"\tNA\n`,
    );
  });

  test('an array without labels is bare numbers, and further axes are flattened', async () => {
    expect(await text(labelledVector([1, 2]), 'csv')).toBe('1\n2\n');
    const cube = labelledArray([1, 2, 2], Float64Array.of(1, 2, 3, 4), [null, ['a', 'b']]);
    expect(await text(cube, 'csv')).toBe('a/0,a/1,b/0,b/1\n1,2,3,4\n');
  });

  test('JSON has nested rows, with null for what is missing, also where the matrix is sparse', async () => {
    expect(JSON.parse(await text({ ...W, data: toSparse(W.data) }, 'json'))).toEqual({
      shape: [2, 2],
      values: [
        [0.1, null],
        [0, -2],
      ],
      row_labels: W.labels[0],
      column_labels: W.labels[1],
      precision: 'float32',
      sparse: true,
    });
  });

  test('a large matrix comes in many chunks', async () => {
    const lengths = [];
    const large = labelledArray([4000, 100], new Float64Array(400_000));
    for await (const chunk of writeValue(large, 'csv').chunks) lengths.push(chunk.length);
    expect(lengths.reduce((a, b) => a + b)).toBe(800_000);
    expect(Math.max(...lengths)).toBeLessThan(300_000);
  });
});

test('a document offers its renditions, and a wrong format names the right ones', async () => {
  const tree = { kind: 'document', content: {}, renditions: { newick: { mediaType: 'text/plain', text: '(a,b);' } } };
  expect(formatsFor(tree)).toEqual(['json', 'newick']);
  expect(await text(tree, 'newick')).toBe('(a,b);');
  expect(() => writeValue(table({}), 'constructor')).toThrow('Choose from "json", "csv", "tsv", "parquet"');
});

describe('JSON uploads', () => {
  test.each([
    [
      '[[1, 2], [3, NaN]]',
      [
        [1, 2],
        [3, Number.NaN],
      ],
    ],
    ['[1, 2]', [[1], [2]]],
    [
      '[1,2]\n[3,4]\n',
      [
        [1, 2],
        [3, 4],
      ],
    ],
    [
      '{"shape": [2, 2], "values": [1, 2, 3, 4]}',
      [
        [1, 2],
        [3, 4],
      ],
    ],
    ['[["id", "a"], ["x", 1], ["y", 2]]', [[1], [2]]],
    [
      '{"a": {"10": 1, "2": 2}, "__proto__": {"10": 3, "2": 4}}',
      [
        [1, 3],
        [2, 4],
      ],
    ],
  ])('%j', async (json, values) => {
    expect((await readPlain(json)).values).toEqual(values);
  });

  test.each([
    ['[[1, 2], [3]]', 'Row 2 must be a list of 2 values'],
    ['[[1, 2], [3, "x"]]', 'Row 2, column 2 must be a number or null; found "x"'],
    ['[[1, 2],\n [3 4]]', 'Line 2 is not valid JSON: expected "," or "]"'],
    ['{"values": [[1]], "row_label": ["a"]}', 'Did you mean "row_labels"?'],
    ['{"values": [[1]], "row_labels": ["a", "b"]}', 'row_labels has 2 entries for an axis of length 1'],
    ['{"shape": [2, 2], "values": [[1, 2]]}', 'shape is 2 x 2, but the values are 1 x 2'],
    ['{"name": "x"}', 'no array or table'],
    ['[]', 'holds no numbers'],
    ['{"kind": "document", "renditions": {"x": {"mediaType": "text/html", "text": ""}}}', 'plain, XML or JSON'],
  ])('%j is refused', async (json, message) => {
    expect((await refusal(json)).message).toMatch(message);
  });
});

describe('zipEntries', () => {
  const entry = (name, value = W) => ({ name, chunks: writeValue(value, 'json').chunks });

  test('packs files that read back as a collection, under names that stay in their folder', async () => {
    const bytes = await gather(zipEntries([entry('W.json'), entry('../up.json')]));
    expect(Object.keys(await readPlain(bytes))).toEqual(['W', '_/up']);
    expect(await gather(zipEntries([entry('W.json'), entry('../up.json')]))).toEqual(bytes);
  });

  test('passes on a failure of its source', async () => {
    async function* failing() {
      yield Buffer.from('a');
      throw new Error('the blob is gone');
    }
    await expect(gather(zipEntries([{ name: 'a', chunks: failing() }]))).rejects.toThrow('the blob is gone');
  });

  test('asks for no more entries once its reader has gone', async () => {
    let isClosed = false;
    async function* endless() {
      try {
        for (let k = 0; ; k++) yield entry(`${k}.json`);
      } finally {
        isClosed = true;
      }
    }
    for await (const _ of zipEntries(endless())) break;
    await expect.poll(() => isClosed, { timeout: 30_000 }).toBe(true);
  });
});
