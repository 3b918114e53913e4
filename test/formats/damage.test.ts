/** Whatever the bytes, reading ends in a sound value or a FactordError, and leaves no file behind. */
import { readdirSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterEach, describe, expect, test } from 'vitest';
import { fromRows, toSparse } from '../../services/core/data/matrix.js';
import { labelled } from '../../services/core/data/value.js';
import { zipEntries } from '../../services/core/formats/index.js';
import { COLUMNS, fixture, ROWS, X } from './samples.js';
import { folder, gather, read, refusal, write } from './support.js';

const LIMITS = { maxAxisLength: 10_000, maxCells: 100_000, maxUnpackedBytes: 10 ** 7 };
const dense = labelled(fromRows(X), ROWS, COLUMNS);
const sparse = labelled(toSparse(dense.data), ROWS, COLUMNS);
const zip = (files) =>
  gather(zipEntries(Object.entries(files).map(([name, content]) => ({ name, chunks: [Buffer.from(content)] }))));

afterEach(() => expect(readdirSync(folder)).toEqual([]));

function expectSound(value) {
  if (value.kind === 'collection') for (const part of value.parts) expectSound(part.value);
  if (value.kind === 'table') expect(new Set(value.columns.map(({ values }) => values.length)).size).toBeLessThan(2);
  const A = value.data ?? value.adjacency;
  if (!A) return;
  const [shape, labels] = value.nodes
    ? [
        [A.rows, A.cols],
        [value.nodes, value.nodes],
      ]
    : [value.shape, value.labels];
  expect(shape.reduce((a, b) => a * b)).toBe(A.rows * A.cols);
  expect(labels.map((axis, k) => (axis ? new Set(axis).size : shape[k]))).toEqual(shape);
  expect(A.values.length).toBe(A.sparse ? A.indptr[A.rows] : A.rows * A.cols);
  if (A.sparse) expect(A.indices.every((j) => j < A.cols)).toBe(true);
}

const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\0\xff\n\r\t ",;#[]{}-.e09', 'latin1')));
/** Overwrites, inserts or removes a few bytes. */
const damagedCopies = (file) =>
  fc
    .array(fc.tuple(fc.noBias(fc.nat(file.length - 1)), fc.constantFrom(1, 1, 1, 0, 2), byte), {
      minLength: 1,
      maxLength: 3,
    })
    .map((edits) =>
      edits.reduce(
        (bytes, [at, removed, added]) =>
          Buffer.concat([bytes.subarray(0, at), Buffer.of(added), bytes.subarray(at + removed)]),
        file,
      ),
    );

async function expectSoundOrRefused(bytes, request) {
  const outcome = await read(bytes, { limits: LIMITS, ...request }).catch((error) => error);
  if (outcome instanceof Error && outcome.name !== 'FactordError') throw outcome;
  if (outcome.value) expectSound(outcome.value);
}

const GCT = '#1.3\n2\t2\t1\t1\nid\tx\ta\tb\ndose\tna\t5\t9\ng\tp\t1.5\t2\nh\tr\t3\t4\n';
const json = (value) => write(value, 'json');
const runs = (numRuns) => ({ numRuns: Number(process.env.FUZZ_RUNS ?? numRuns), endOnFailure: true });

describe('damaged bytes', () => {
  test.each([
    ['a matrix in CSV', () => fixture('matrix.german.csv'), 'matrix'],
    ['an edge list', () => fixture('edges.csv'), 'graph'],
    ['an adjacency matrix', () => Buffer.from(',a,b\na,0,1\nb,1,0\n'), 'graph'],
    ['a table in CSV', () => fixture('table.csv'), 'table'],
    ['UTF-16', () => fixture('table.utf16.txt'), 'table'],
    ['GCT', () => Buffer.from(GCT)],
    ['SIF', () => Buffer.from('a pp b c\nd\nb pd d\n')],
    ['a Matrix Market array', () => write(dense, 'mtx')],
    ['Matrix Market coordinates', () => write(sparse, 'mtx')],
    ['an array in JSON', () => json(sparse)],
    ['a graph in JSON', async () => json((await read(fixture('edges.csv'), { kind: 'graph' })).value)],
    ['a collection in JSON', async () => json((await read(fixture('10x.zip'))).value)],
    ['JSON Lines', () => fixture('edges.jsonl'), 'graph'],
    ['columns in JSON', () => fixture('matrix.columns.json')],
    ['NPY', () => fixture('cube.fortran.npy')],
    ['NPZ', () => write(sparse, 'npz')],
    ['MAT v5', () => fixture('v5.mat')],
    ['MAT v7', () => fixture('v7.mat')],
    ['a 10x folder', () => gunzipSync(fixture('10x.tar.gz')).subarray(0, 4096)],
    ['bzip2', () => fixture('matrix.csv.bz2')],
    ['Parquet', () => write(dense, 'parquet')],
  ])('%s', async (_, make, kind) => {
    const property = fc.asyncProperty(damagedCopies(await make()), (bytes) => expectSoundOrRefused(bytes, { kind }));
    await fc.assert(property, runs(50));
  });

  // A checksum would catch damage to the archive, so the arrays are damaged before they are packed.
  test.each(['csr', 'csc', 'coo', 'dia', 'bsr'])('the arrays of a SciPy %s matrix', async (layout) => {
    const files = await unzipped(fixture(`sparse.${layout}.npz`));
    const changes = fc
      .constantFrom(...Object.keys(files))
      .chain((name) => damagedCopies(files[name]).map((bytes) => ({ [name]: bytes })));
    const property = fc.asyncProperty(changes, async (change) =>
      expectSoundOrRefused(await zip({ ...files, ...change }), {}),
    );
    await fc.assert(property, runs(10));
  });
});

async function unzipped(bytes) {
  const archive = await (await import('yauzl')).fromBufferPromise(bytes);
  const files = {};
  for await (const entry of archive.eachEntry())
    files[entry.fileName] = await gather(await archive.openReadStreamPromise(entry));
  return files;
}

describe('a file cut short is refused', () => {
  test.each([
    ['NPY', () => fixture('cube.fortran.npy')],
    ['NPZ', () => fixture('sparse.csr.npz')],
    ['JSON', () => json(dense)],
    ['Matrix Market', () => write(sparse, 'mtx')],
    ['GCT', () => Buffer.from(GCT)],
    ['MAT v5', async () => fixture('v5.mat').subarray(0, 280)],
    ['MAT v7.3', () => fixture('v73.mat')],
    ['gzip', () => gzipSync(fixture('matrix.csv'))],
    ['bzip2', () => fixture('matrix.csv.bz2')],
    ['tar', () => gunzipSync(fixture('10x.tar.gz')).subarray(0, 3000)],
    ['xlsx', () => fixture('matrix.xlsx')],
    ['Parquet', () => fixture('matrix.parquet')],
  ])('%s', async (_, make) => {
    const file = await make();
    const lengths = fc.integer({ min: Math.ceil(file.length * 0.9), max: file.length - 3 });
    const property = fc.asyncProperty(lengths, async (length) => {
      expect((await refusal(file.subarray(0, length))).code).toBe('unreadable_file');
    });
    await fc.assert(property, runs(8));
  });
});

describe('limits', () => {
  const banner = '%%MatrixMarket matrix';
  const rows = '1,2,3\n'.repeat(1000);
  test.each([
    ['maxUploadBytes', () => rows, 100],
    ['maxUnpackedBytes', () => gzipSync(rows), 1000],
    ['maxUnpackedBytes', () => zip({ 'a.csv': rows }), 1000],
    ['maxUnpackedBytes', () => fixture('v7.mat'), 100],
    ['maxAxisLength', () => rows, 100],
    ['maxAxisLength', () => `${banner} coordinate real general\n4000000000 9 1\n1 1 1\n`],
    ['maxCells', () => `${banner} array real general\n1000000 1000000\n1\n`],
    ['maxCells', () => fixture('cells.h5ad.gz'), 5],
    ['maxCells', () => fixture('matrix.xlsx'), 100],
    ['maxParts', () => fixture('types.npz'), 10],
    ['maxNesting', () => '['.repeat(100_000)],
    ['maxNesting', () => gzipSync(gzipSync(gzipSync(rows))), 2],
    ['maxLineBytes', () => '1,'.repeat(300_000), 1000],
  ])('%s', async (name, make, limit) => {
    const error = await refusal(await make(), { limits: limit ? { [name]: limit } : {} });
    expect(error).toMatchObject({ code: 'limit_exceeded', message: expect.stringContaining(name) });
  });
});

test('a zip whose content fails its checksum is refused', async () => {
  const file = Buffer.from(await write(dense, 'npz'));
  file[file.indexOf(' \n') + 10] ^= 1;
  expect((await refusal(file)).message).toMatch('checksum');
});

test('a Parquet file with one broken page and one misnamed column is refused, and no failure escapes', async () => {
  const file = Buffer.from(fixture('edges.parquet'));
  file.fill(0xff, 20, 30);
  // The footer names each column in the schema and then in its row group.
  file.write('x', file.indexOf('weight', file.indexOf('weight') + 1));
  expect((await refusal(file, { kind: 'graph' })).message).toMatch('do not fit its schema');
});
