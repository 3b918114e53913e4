import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startService } from '../../support/service.js';

const FILES = { genotypes: 'matrix', patients: 'table', network: 'graph', tmap: 'table', ld: 'table' };
const ids = {};
let service = null;

beforeAll(async () => {
  service = await startService();
  for (const [name, kind] of Object.entries(FILES)) {
    ids[name] = (await service.upload(readFileSync(`../shared/data/cnmtf/${name}.csv`), { kind })).id;
  }
});
afterAll(() => service?.stop());

async function succeed(method, inputs, params, seed = 1) {
  const run = await service.run({ method, inputs, params, seed });
  expect(run.error ?? run.status).toBe('succeeded');
  return run;
}

const score = (params, seed) =>
  succeed('cnmtf-score', { X: ids.genotypes, patients: ids.patients, graph: ids.network }, { k1: 20, ...params }, seed);

test.each([1, 2, 3])("the package's example prioritises its two variants, with seed %i", async (seed) => {
  const wparameters = { gamma1: 1.65, gamma2: 2.29, gamma3: 0.25 };
  const scored = await score({ estimate_par: false, wparameters, randomisations: 100 }, seed);
  const analysis = await succeed('cnmtf-analyze', { model: scored.id, tmap: ids.tmap }, {});
  const annotation = await succeed('cnmtf-annotate', { model: analysis.id, ld: ids.ld }, {});
  const listed = await service.text(`/v1/runs/${annotation.id}/artifacts/variants?format=csv`);
  expect(listed.match(/^rs\d+/gm)).toEqual(expect.arrayContaining(['rs2299395', 'rs4862339']));
});

test("the manual's tuning gives each penalty a gamma", async () => {
  const { metrics } = await score({ wparameters: { gamma1: 0.5, gamma2: 1, gamma3: 1 }, score_pvalues: false });
  expect(Math.min(metrics.gamma1, metrics.gamma2, metrics.gamma3)).toBeGreaterThan(0);
});
