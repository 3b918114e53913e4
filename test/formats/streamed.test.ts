/** The reader that leaves a matrix on disk must agree with the one that loads it. */
import { createWriteStream, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { gunzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { filesUnder } from '../../scripts/build/step.mjs';
import { tabulate, toSparse } from '../../services/core/data/matrix.js';
import { summarize, summarizeStreamed } from '../../services/core/data/summary.js';
import { labelled, numberedLabels } from '../../services/core/data/value.js';
import { readDataset, readStreamed } from '../../services/core/formats/read.js';
import { writeValue } from '../../services/core/formats/write/index.js';
import { copyEntries, readContainer, writeContainer } from '../../services/core/store/container.js';
import { packStreamed, unpackValue } from '../../services/core/store/values.js';
import { scratchFolder } from '../support/service-process.js';

const folder = scratchFolder();
const file = join(folder, 'upload');
afterAll(() => rmSync(folder, { recursive: true }));

const write = (value, format) => pipeline(writeValue(value, format).chunks, createWriteStream(file));
const sourceOf = (bytes) => (start, end) => [bytes.subarray(start, end)];

/** False if the file is left to the other reader. */
async function expectAgreement() {
  const stored = await readStreamed(file, {}, async ({ value, ...findings }) => ({
    ...findings,
    summary: summarizeStreamed(value),
    bytes: Buffer.concat([...writeContainer(packStreamed(value))]),
  }));
  if (!stored) return false;
  const { value, ...findings } = await readDataset(file);
  expect(stored).toMatchObject({ ...findings, summary: summarize(value) });
  const restored = unpackValue(await readContainer(sourceOf(stored.bytes)), []);
  const digest = ({ data, ...rest }) => [
    rest,
    ...Object.entries(data)
      .sort()
      .map(([name, part]) => [name, part.buffer ? Buffer.from(part.slice().buffer).toString('base64') : part]),
  ];
  expect(digest(restored)).toEqual(digest(value));
  return stored;
}

const LARGE = tabulate(1500, 700, (i, j) => (i === 1400 && j === 5 ? -1 : (i * j) % 7));

test.each([
  ['npy', labelled(LARGE)],
  ['npz', labelled(toSparse(LARGE), numberedLabels('cell', 1500), ['1-Mar', ...numberedLabels('gene', 699)])],
])('%s of several blocks, and a damaged copy of it', async (format, value) => {
  await write(value, format);
  const { bytes, summary } = await expectAgreement();
  expect(summary.firstNegative.where).toMatch(/^row 1401/);
  bytes[bytes.length >> 1] ^= 1;
  await expect(copyEntries(sourceOf(bytes), undefined, async () => {})).rejects.toThrow(/damaged/);
});

test('files that NumPy and SciPy wrote are read alike, or left alone', async () => {
  let streamed = 0;
  for (const name of filesUnder('test/fixtures/formats').filter((path) => /\.np[yz](\.gz)?$/.test(path))) {
    writeFileSync(file, name.endsWith('.gz') ? gunzipSync(readFileSync(name)) : readFileSync(name));
    if (await readDataset(file).catch(() => false)) streamed += Number(Boolean(await expectAgreement()));
  }
  expect(streamed).toBeGreaterThan(0);
});

test('rows out of order are left to the reader that sorts them, and repeated labels are refused', async () => {
  const A = toSparse(tabulate(2, 3, () => 1));
  await write(labelled({ ...A, indices: Uint32Array.of(0, 1, 2, 2, 1, 0) }), 'npz');
  expect(await expectAgreement()).toBe(false);
  await write(labelled(A, ['a', 'a']), 'npz');
  await expect(expectAgreement()).rejects.toMatchObject({ code: 'duplicate_labels' });
});
