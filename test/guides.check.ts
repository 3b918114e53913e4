/** The commands of docs/guides, run as they stand on planted data. Needs R with httr. */
import { execFile } from 'node:child_process';
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { randomStream } from '../services/solver/numerics/random.js';
import { pythonTools } from './clients/python-tools.js';
import { startService } from './support/service.js';
import { scratchFolder } from './support/service-process.js';

const cwd = scratchFolder();
const random = randomStream(1);
const upTo = (count) => [...Array(count).keys()];
let service = null;

beforeAll(async () => {
  symlinkSync(resolve('dist/services/cli/main.js'), join(cwd, 'factord'));
  service = await startService();
});
afterAll(async () => {
  await service?.stop();
  rmSync(cwd, { recursive: true });
});

async function follow(guide, ...interpreter) {
  const blocks = [...readFileSync(`docs/guides/${guide}.md`, 'utf8').matchAll(/```\w+\n(.*?)```/gs)];
  writeFileSync(join(cwd, 'script'), blocks.map(([, code]) => code).join('\n'));
  const env = { ...process.env, FACTORD_URL: service.url, PATH: `${cwd}:${process.env.PATH}` };
  const [program = 'bash', ...flags] = interpreter;
  return (await promisify(execFile)(program, [...flags, 'script'], { cwd, env })).stdout;
}

const writeRows = (file, rows) => writeFileSync(join(cwd, file), rows.map((row) => `${row}\n`).join(''));

/** For each group in the first column of a result, the planted groups that the other column's names end in. */
function plantedGroups(file, group, member) {
  const [header, ...rows] = readFileSync(join(cwd, file), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const found = {};
  for (const row of rows) {
    const name = row[header.indexOf(group)];
    found[name] = new Set([...(found[name] ?? []), row[header.indexOf(member)].at(-1)]);
  }
  return Object.values(found)
    .map((planted) => [...planted].join(''))
    .sort();
}

test('topics from text', async () => {
  const words = (topic) =>
    upTo(30)
      .map(() => `word${random.integer(25)}x${topic}`)
      .join(' ');
  writeRows('abstracts.csv', ['id,abstract', ...upTo(160).map((i) => `doc${i},${words(i % 4)}`)]);
  expect(await follow('topics', 'bash', '-e')).toMatch(/^ +k +4$/m);
  expect(plantedGroups('topics/top_features.csv', 'component', 'feature')).toEqual(['0', '1', '2', '3']);
});

test('programs from an .h5ad file', async () => {
  const write = `
import anndata, numpy as np, scipy.sparse as sp
rates = 0.3 + 6 * (np.arange(200)[:, None] % 4 == np.arange(160) % 4)
cells = anndata.AnnData(sp.csr_matrix(np.random.default_rng(1).poisson(rates).astype("float32")))
cells.var_names = [f"gene{j}_{j % 4}" for j in range(160)]
cells.write_h5ad("cells.h5ad")`;
  await pythonTools('guides', ['anndata'])('python', ['-c', write], { cwd });
  await follow('programs', 'bash', '-e');
  expect(plantedGroups('programs/top_features.csv', 'component', 'feature')).toEqual(['0', '1', '2', '3']);
});

test('subtypes from several omics', async () => {
  for (const [file, count] of Object.entries({ 'expression.csv': 90, 'methylation.csv': 84 })) {
    const feature = (f) => [
      `${file[0]}${f}_${f % 3}`,
      ...upTo(count).map((i) => random.normal() + 3 * (i % 3 === f % 3)),
    ];
    writeRows(file, [['', ...upTo(count).map((i) => `s${i}_${i % 3}`)], ...upTo(30).map(feature)]);
  }
  await follow('subtypes', 'bash', '-e');
  expect(plantedGroups('subtypes/clusters.csv', 'label', 'sample')).toEqual(['0', '1', '2']);
  expect(readFileSync(join(cwd, 'markers/hits.csv'), 'utf8')).toMatch(/[em]\d+_\d/);
});

test('calling from R', async () => {
  expect(await follow('r', 'Rscript')).toMatch(/Alabama .*Murder.*component_2/s);
});
