import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { unzipInto } from '../../../services/cli/unzip.js';
import { blobFiles } from '../../support/service-cluster.js';
import { CSV, MATRIX, probe, problem } from './samples.js';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

export function testResults(service) {
  async function unzipped(id) {
    const folder = join(service.dataDir, id);
    mkdirSync(folder);
    writeFileSync(`${folder}.zip`, await service.bytes(`/v1/runs/${id}/archive`));
    const names = await unzipInto(folder, `${folder}.zip`);
    return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))]));
  }

  test('an artifact lists its formats, and is read back from them', async () => {
    const run = await service.run(probe({}, { inputs: { X: (await service.upload(CSV)).id } }));
    const { formats } = run.artifacts[1];
    expect(formats).toEqual(expect.arrayContaining(['json', 'csv', 'tsv', 'npy', 'mtx', 'parquet']));
    for (const format of ['json', 'csv', 'tsv', 'npy', 'mtx']) {
      const bytes = await service.bytes(`/v1/runs/${run.id}/artifacts/X?format=${format}`);
      const { id } = await service.upload(bytes, { filename: `X.${format}` });
      expect((await service.get(`/v1/datasets/${id}/content`)).values, format).toEqual(MATRIX.values);
    }
  });

  test('the parts of a collection are inputs and downloads, in a dataset and in an artifact', async () => {
    const parts = [
      { name: 'rna', value: MATRIX },
      { name: 'rna/counts', value: { values: [[7]] } },
    ];
    const dataset = await service.upload(JSON.stringify({ kind: 'collection', parts }));
    expect(dataset.parts).toMatchObject([
      { name: 'rna', shape: [2, 3] },
      { name: 'rna/counts', shape: [1, 1] },
    ]);
    expect(await service.get(`/v1/datasets/${dataset.id}/content?part=rna`)).toEqual(MATRIX);

    const whole = await service.run(probe({}, { inputs: { X: dataset.id } }));
    expect(await service.get(`/v1/runs/${whole.id}/artifacts/X?part=rna`)).toEqual(MATRIX);
    expect(Object.keys(await unzipped(whole.id))).toEqual(expect.arrayContaining(['X/rna.csv', 'X/rna/counts.csv']));
    for (const X of [`${dataset.id}/rna/counts`, `${whole.id}/X/rna/counts`]) {
      const run = await service.run(probe({}, { inputs: { X } }));
      expect((await service.get(`/v1/runs/${run.id}/artifacts/X`)).values).toEqual([[7]]);
    }
    expect(await service.send('GET', `/v1/datasets/${dataset.id}/content?part=rn`)).toMatchObject(
      problem(404, 'not_found', /"rna"/),
    );
  });

  test('the zip of a chained run holds all that it takes to repeat it', async () => {
    const dataset = await service.upload(CSV, { filename: 'genes.csv', delimiter: 'comma' });
    const parent = await service.run(probe({}, { inputs: { X: dataset.id } }));
    const run = await service.run(probe({ steps: 5 }, { inputs: { X: `${parent.id}/X` } }));
    const files = await unzipped(run.id);
    const manifest = JSON.parse(files['manifest.json']);
    expect(Object.keys(files)).toEqual(['x.csv', 'X.csv', 'loss-curves.csv', 'manifest.json']);
    for (const { name, sha256: hash } of manifest.files) expect(sha256(files[name])).toBe(hash);
    expect(manifest.engine).toEqual(run.engine);
    expect(manifest.sources).toMatchObject([
      { id: dataset.id, filename: 'genes.csv', sha256: sha256(CSV), read_options: { delimiter: 'comma' } },
      { id: parent.id, request: { method: 'probe', seed: parent.seed, inputs: { X: dataset.id } } },
    ]);
    const repeated = await unzipped((await service.run(manifest.request)).id);
    expect(repeated['x.csv']).toEqual(files['x.csv']);
  });

  test('a figure is SVG, PNG or Vega-Lite', async () => {
    const run = await service.run((await service.get('/v1/methods/nmf')).example);
    const path = `/v1/runs/${run.id}/figures/${run.figures[0].name}`;
    expect(await service.text(path)).toMatch(/^<svg/);
    expect((await service.bytes(`${path}?format=png`)).toString('latin1', 1, 4)).toBe('PNG');
    expect((await service.get(`${path}?format=vega-lite`)).$schema).toContain('vega-lite');
    expect(await service.send('GET', `${path}x`)).toMatchObject(problem(404, 'not_found', /Did you mean/));
  });

  test('downloads that stall or are dropped do not hold up others', async () => {
    const { id } = await service.run(probe({ padding: 4_000_000 }));
    const path = `/v1/runs/${id}/artifacts/padding?format=npy`;
    const stalled = await Promise.all([1, 2].map(() => service.request(path)));
    expect((await service.bytes(path)).length).toBe(32_000_128);
    await stalled[0].body.cancel();
    expect((await stalled[1].arrayBuffer()).byteLength).toBe(32_000_128);
  });

  test('damaged data is refused, not served or computed on', async () => {
    const { id } = await service.upload(CSV);
    const file = blobFiles(service.dataDir).find((name) => name.includes(id));
    const bytes = readFileSync(file);
    bytes[bytes.length - 20] ^= 1;
    writeFileSync(file, bytes);
    expect(await service.send('GET', `/v1/datasets/${id}/content`)).toMatchObject(problem(500, 'internal', /checksum/));
    expect((await service.run(probe({}, { inputs: { X: id } }))).error.detail).toMatch(/checksum/);
  });
}
