/** Files written by NumPy, SciPy, pandas, openpyxl, h5py, AnnData and MuData, read without their names. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { precisionOf } from '../../services/core/data/matrix.js';
import { bare, COLUMNS, COUNTS, fixture, MATRIX, ROWS, SAMPLES, X } from './samples.js';
import { codes, folder, plain, read, readPlain, refusal } from './support.js';

const CUBE = Array.from({ length: 24 }, (_, k) => k);
const partOf = ({ parts }, wanted) => parts.find(({ name }) => name === wanted).value;
const mapCells = (rows, change) => rows.map((row, i) => row.map((value, j) => change(value, i, j)));

describe.each(SAMPLES)('pandas saves the %s', (name, kind, expected) => {
  const endings = 'csv german.csv utf16.txt csv.bz2 csv.zip xlsx parquet split.json columns.json records.json jsonl';
  test.each(endings.split(' '))('as %s', async (ending) => {
    expect(await readPlain(fixture(`${name}.${ending}`), { kind })).toEqual(expected);
  });
});

test.each(['zstd.parquet', 'offset.xlsx', 'jsonl'])('matrix.%s is a matrix by default', async (ending) => {
  expect(await readPlain(fixture(`matrix.${ending}`))).toEqual(MATRIX);
});

describe('a workbook', () => {
  test('is a collection of its sheets, the matrix among them its main part', async () => {
    const result = await read(fixture('workbook.xlsx'));
    expect(result.value.main).toBe('Counts');
    expect(plain(result.value)).toEqual({
      About: { who: ['Ann'], when: ['2024-03-01'] },
      Counts: {
        values: [
          [1, Number.NaN],
          [3, 4],
        ],
        rows: ['TP53', '2024-03-01'],
        columns: ['a', 'b'],
      },
    });
    expect(codes(result)).toEqual(['cells_without_value', 'part_is_table', 'skipped_line', 'date_like_labels']);
  });

  test('gives one sheet on request', async () => {
    expect((await read(fixture('workbook.xlsx'), { options: { part: 'Counts' } })).value.shape).toEqual([2, 2]);
    expect((await refusal(fixture('workbook.xlsx'), { options: { part: 'Count' } })).message).toMatch('"Counts"?');
  });
});

describe('NumPy', () => {
  test('every numeric type, in either order and endianness', async () => {
    const { value } = await read(fixture('types.npz'));
    expect(value.parts).toHaveLength(36);
    for (const { name, value: part } of value.parts) {
      expect(plain(part), name).toEqual(bare(COUNTS));
      expect(precisionOf(part.data), name).toBe(/f2|f4|c8/.test(name) ? 'float32' : 'float64');
    }
  });

  test('three axes in Fortran order', async () => {
    const { value } = await read(fixture('cube.fortran.npy'));
    expect([value.shape, [...value.data.values]]).toEqual([[2, 3, 4], CUBE]);
  });

  test('a pickled array is left out, and the others are read', async () => {
    const result = await read(fixture('mixed.npz'));
    expect(plain(result.value)).toEqual({
      X: bare(X),
      mask: bare(mapCells(X, (x) => +(x > 0))),
      samples: { value: ROWS },
    });
    expect(result.value.main).toBe('X');
    expect(result.warnings[0].message).toMatch('"config" holds pickled Python objects');
    expect((await refusal(fixture('mixed.npz'), { options: { part: 'config' } })).message).toMatch('never loaded');
  });

  test("the layers of SUMO's network also make one array", async () => {
    const { value } = await read(fixture('sumo-network.npz'));
    const { shape, labels, data } = partOf(value, value.main);
    expect([shape, labels]).toEqual([
      [2, 3, 3],
      [null, COLUMNS, COLUMNS],
    ]);
    expect([...data.values]).toEqual([X.slice(0, 3), X.slice(1)].flat(2));
  });

  test.each(['csr', 'csc', 'coo', 'dia', 'bsr'])('SciPy sparse %s', async (layout) => {
    const { value } = await read(fixture(`sparse.${layout}.npz`));
    expect([plain(value), value.data.values.length]).toEqual([bare(X), 7]);
  });

  test('savetxt, whose header is a comment', async () => {
    expect(await readPlain(fixture('savetxt.txt'))).toEqual({ ...MATRIX, rows: null });
  });
});

test('every kind of Matrix Market file', async () => {
  const square = X.slice(0, 3);
  const symmetric = mapCells(square, (x, i, j) => x + X[j][i]);
  const kinds = {
    general: X,
    symmetric,
    'skew-symmetric': mapCells(square, (x, i, j) => x - X[j][i]),
    hermitian: symmetric,
  };
  const both = Object.entries(kinds).flatMap(([kind, A]) =>
    ['array', 'coordinate'].map((layout) => [`${layout}-${kind}`, bare(A)]),
  );
  expect(await readPlain(fixture('mtx.zip'))).toEqual({
    ...Object.fromEntries(both),
    pattern: bare(mapCells(X, (x) => +(x > 0))),
    integer: bare(COUNTS),
  });
});

describe('MATLAB', () => {
  test.each(['v5', 'v7', 'v73'])('%s', async (version) => {
    const file = fixture(`${version}.mat`);
    const { value, detected } = await read(file);
    expect([detected.format, value.main]).toEqual(['mat', 'X']);
    expect(plain(value)).toMatchObject({ X: bare(X), S: bare(X) });
    expect(partOf(value, 'S').data.sparse).toBe(true);
    expect([partOf(value, 'cube').shape, [...partOf(value, 'cube').data.values]]).toEqual([[2, 3, 4], CUBE]);
    expect((await refusal(file, { options: { part: 'z' } })).message).toMatch('"z" is complex');
    expect((await refusal(file, { options: { part: 'options' } })).message).toMatch('"options" is a struct');
  });

  test('integer, single and logical classes', async () => {
    const { value } = await read(fixture('v7.mat'));
    expect(plain(value)).toMatchObject({
      small: bare(COUNTS),
      single: bare(X),
      mask: bare(mapCells(X, (x) => +(x > 0))),
    });
    expect(precisionOf(partOf(value, 'single').data)).toBe('float32');
  });

  const reference = JSON.parse(
    readFileSync(new URL('../fixtures/reference/opnmf/mat_v73_files.json', import.meta.url)),
  );
  test.each(reference.inputs.files.map(({ name, mat_base64 }, k) => [name, mat_base64, reference.expected.files[k]]))(
    'the v7.3 reference file %s',
    async (_, base64, expected) => {
      const { value } = await read(Buffer.from(base64, 'base64'));
      expect(plain(value)).toEqual(bare(expected.X));
      expect(precisionOf(value.data)).toBe(expected.dtype === 'float32' ? 'float32' : 'float64');
    },
  );
});

describe('single-cell files', () => {
  test('.h5ad', async () => {
    const result = await read(fixture('cells.h5ad.gz'));
    expect(result.detected).toMatchObject({ format: 'h5ad', compression: 'gzip' });
    expect(result.value.main).toBe('X');
    expect(plain(result.value)).toEqual({
      X: MATRIX,
      'layers/counts': { ...MATRIX, values: COUNTS },
      obs: { label: ROWS, type: ['T', 'B', null, 'T'], depth: [10, null, 30, 40], kept: [true, false, true, true] },
      var: { label: COLUMNS, highly_variable: [true, false, true] },
      'obsm/X_pca': { values: X.map((row) => row.slice(0, 2)), rows: ROWS, columns: null },
      'raw/X': { ...MATRIX, columns: ['a', 'b', 'a-1'] },
      'raw/var': { label: ['a', 'b', 'a-1'] },
    });
    expect(partOf(result.value, 'X').data).toMatchObject({ sparse: true, values: expect.any(Float32Array) });
    expect(codes(result)).toEqual(['duplicate_labels']);
  });

  test('one part of an .h5ad', async () => {
    const request = { kind: 'table', options: { part: 'var' } };
    expect(Object.keys(await readPlain(fixture('cells.h5ad.gz'), request))).toEqual(['label', 'highly_variable']);
    expect((await refusal(fixture('cells.h5ad.gz'), { kind: 'table' })).message).toMatch('Name the table with part=');
  });

  test('.h5mu, with the cells of each modality in one order', async () => {
    const { value } = await read(fixture('cells.h5mu.gz'));
    expect(
      value.parts.filter(({ name, value }) => value.kind === 'matrix' && !name.includes('/')).map(({ name }) => name),
    ).toEqual(['rna', 'adt']);
    expect(value.main).toBeUndefined();
    expect(plain(value)).toMatchObject({
      rna: MATRIX,
      adt: { values: X.map((row) => row.slice(0, 2)), rows: ROWS, columns: ['adt_s1', 'adt_s2'] },
      'adt/obs': { label: ROWS, weight: [1, 2, 3, 4] },
    });
  });

  test.each(['10x.tar.gz', '10x.zip', '10x.h5.gz'])('%s', async (name) => {
    const { value, detected } = await read(fixture(name));
    expect([detected.format, value.main]).toEqual(['10x', 'X']);
    expect(plain(value)).toMatchObject({
      X: { values: COUNTS, rows: ['TP53', 'CD4', 'ACTB', 'CD4-1'], columns: COLUMNS },
      features: { id: ['ENSG0', 'ENSG1', 'ENSG2', 'ENSG3'] },
      'types/antibody_capture': { values: [COUNTS[3]], rows: ['CD4'] },
    });
  });
});

describe('other HDF5 files', () => {
  test('give each array as a part', async () => {
    expect(await readPlain(fixture('plain.h5.gz'))).toEqual({
      'group/big-endian': bare(X),
      names: { value: COLUMNS },
      total: bare([[7]]),
    });
  });

  test('are refused by name if their compression is a plug-in', async () => {
    expect((await refusal(fixture('lzf.h5ad.gz'))).message).toMatch('compressed with "lzf". Save it with gzip');
  });

  test.runIf(process.platform === 'linux')('leave no descriptor open after an error', async () => {
    await refusal(fixture('external-storage.h5.gz'));
    const before = readdirSync('/proc/self/fd').length;
    await refusal(fixture('external-storage.h5.gz'));
    expect(await readPlain(fixture('plain.h5.gz'))).toHaveProperty('total');
    expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(before);
  });

  test.each(['external-storage', 'external-link'])('never give the content of another file: %s', async (name) => {
    const other = join(folder, 'other.h5');
    writeFileSync(other, gunzipSync(fixture('plain.h5.gz')));
    const file = gunzipSync(fixture(`${name}.h5.gz`));
    file.write(other.padStart(200, '/'), file.indexOf('x'.repeat(200)));
    const { code, message } = await refusal(file);
    expect(code).toBe('unreadable_file');
    expect(message).toMatch(/in other files|nothing to read/);
  });
});
