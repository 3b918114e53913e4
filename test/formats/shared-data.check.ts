/** Every public data set in ../shared/data, read without any option. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { summarize } from '../../services/core/data/summary.js';
import { readDataset } from '../../services/core/formats/index.js';
import { PACKAGE_ROOT } from '../../services/core/package.js';
import { plain } from './support.js';

const SHARED = join(PACKAGE_ROOT, '../shared');
const read = (file, kind) => readDataset(join(SHARED, 'data', file), { filename: file, kind });

/** The shapes and counts that each SOURCE.md states. An undirected graph stores 2 edges − loops entries. */
const graph = (nodes, edges, loops) => ({ kind: 'graph', shape: [nodes, nodes], nonZeros: 2 * edges - loops });
const table = (rows, columns) => ({ kind: 'table', shape: [rows, columns] });
const matrix = (rows, columns, more = {}) => ({
  kind: 'matrix',
  shape: [rows, columns],
  labelled: [false, false],
  missing: 0,
  ...more,
});
const EXPECTED = {
  'cheetah/papers.csv.gz': table(235, 6),
  'cnmtf/genotypes.csv': matrix(100, 50, { labelled: [true, true] }),
  'cnmtf/ld.csv': table(47, 3),
  'cnmtf/network.csv': { kind: 'graph', nonZeros: 72 },
  'cnmtf/patients.csv': table(50, 3),
  'cnmtf/tmap.csv': table(100, 4),
  'danmf/chameleon_edges.csv': graph(994, 8434, 56),
  'danmf/giraffe_edges.csv': graph(1035, 15490, 513),
  'danmf/ptbr_edges.csv': graph(1978, 32242, 0),
  'hiernmf2/articles_counts.mtx.gz': matrix(11358, 2424, { nonZeros: 142296 }),
  'hiernmf2/articles_counts_terms.txt.gz': table(11358, 1),
  'hiernmf2/articles_tfidf.mtx.gz': matrix(5492, 2424, { stored: 135211 }),
  'hiernmf2/articles_tfidf_terms.txt.gz': table(5492, 1),
  'jrsickls/atac.mtx.gz': matrix(5910, 300, { nonZeros: 42424 }),
  'jrsickls/atac_features.txt.gz': table(5910, 1),
  'jrsickls/cells.csv': table(300, 2),
  'jrsickls/rna.mtx.gz': matrix(1000, 300, { nonZeros: 9069 }),
  'jrsickls/rna_features.txt.gz': table(1000, 1),
  'mnmf/food_edges.csv': graph(620, 2102, 11),
  'mnmf/politician_edges.csv': graph(5908, 41729, 23),
  'mnmf/tvshow_edges.csv': graph(3892, 17262, 23),
  'mowgli/mudata_v0.1.2.h5mu': { kind: 'collection' },
  'mowgli/mudata_v0.4.1.h5mu': { kind: 'collection' },
  'mowgli/small.h5mu': { kind: 'collection' },
  'nmfem/travelers.csv.gz': matrix(47757, 165, { labelled: [false, true], nonZeros: 1015760 }),
  'nmfk/swimmer.csv.gz': matrix(1024, 256),
  'nmfk/wtsi.csv': matrix(96, 21),
  'nmfk/wtsi.mat': matrix(96, 21),
  'uoi-nmf/swimmer.csv.gz': matrix(256, 1024),
  'uoi-nmf/swimmer_noisy.csv.gz': matrix(256, 1024),
  'uoi-nmf/swimmer_parts.csv.gz': matrix(17, 1024, { nonZeros: 97 }),
};

test('no data file is passed over', () => {
  const files = readdirSync(join(SHARED, 'data'), { recursive: true }).filter((file) =>
    /\.(?!md$|xml$)\w+$/.test(file),
  );
  expect(files.sort()).toEqual(Object.keys(EXPECTED).sort());
});

test.each(Object.entries(EXPECTED))('%s', async (file, expected) => {
  const { value, warnings } = await read(file, expected.kind);
  expect(summarize(value)).toMatchObject(expected);
  expect(warnings).toEqual([]);
});

test('the file that MATLAB wrote holds the numbers of its CSV', async () => {
  expect((await read('nmfk/wtsi.mat')).value).toEqual((await read('nmfk/wtsi.csv')).value);
});

const modalitiesOf = ({ parts }) => parts.filter(({ name, value }) => value.kind === 'matrix' && !name.includes('/'));

test('small.h5mu matches its reference', async () => {
  const { expected } = JSON.parse(readFileSync(join(SHARED, 'reference/mowgli/read_h5mu.json'), 'utf8'));
  const { value } = await read('mowgli/small.h5mu');
  const parts = plain(value);
  expect(modalitiesOf(value).map(({ name }) => name)).toEqual(expected.modalities);
  for (const name of expected.modalities) {
    expect(parts[name]).toEqual({ values: expected.x[name], rows: expected.cells, columns: expected.features[name] });
    expect(parts[`${name}/var`].highly_variable).toEqual(expected.highly_variable[name]);
    expect(parts.obs[`${name}:mod_weight`] ?? parts[`${name}/obs`].mod_weight).toEqual(expected.mod_weight[name]);
  }
});

test.each(['0.1.2', '0.4.1'])("MuData %s's own file", async (version) => {
  const [second, first] = modalitiesOf((await read(`mowgli/mudata_v${version}.h5mu`)).value);
  expect([second.name, first.name, first.value.shape]).toEqual(['mod2', 'mod1', [100, 20]]);
  expect(first.value.labels[0]).toEqual(second.value.labels[0]);
});
