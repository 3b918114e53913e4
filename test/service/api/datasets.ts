import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { expect, test } from 'vitest';
import { blobFiles } from '../../support/service-cluster.js';
import { until } from '../../support/service-process.js';
import { CSV, endless, MATRIX, problem } from './samples.js';

export function testDatasets(service) {
  async function post(query, body, init = {}) {
    const response = await service.request(`/v1/datasets${query}`, { method: 'POST', body, ...init });
    return { status: response.status, body: await response.json() };
  }
  const scratch = () => readdirSync(`${service.dataDir}/scratch`);

  test('an upload is described, comes back with its labels, and can be deleted', async () => {
    const dataset = await service.upload(CSV, { filename: 'genes.csv' });
    const sha256 = createHash('sha256').update(CSV).digest('hex');
    expect(dataset).toMatchObject({
      kind: 'matrix',
      shape: [2, 3],
      sparse: false,
      sha256,
      detected: { delimiter: 'comma' },
    });
    expect(await service.get(`/v1/datasets/${dataset.id}`)).toEqual(dataset);
    expect(await service.get(`/v1/datasets/${dataset.id}/content`)).toEqual(MATRIX);
    expect(await service.text(`/v1/datasets/${dataset.id}/content?format=tsv`)).toContain('g2\t4\t5\t6.5');
    expect(await service.send('GET', `/v1/datasets/${dataset.id}/content?format=xls`)).toMatchObject(
      problem(415, 'unsupported_format', /csv/),
    );

    expect((await service.send('DELETE', `/v1/datasets/${dataset.id}`)).status).toBe(204);
    expect(await service.send('GET', `/v1/datasets/${dataset.id}`)).toMatchObject(problem(404, 'not_found'));
    expect(blobFiles(service.dataDir).filter((file) => file.includes(dataset.id))).toEqual([]);
  });

  test('the body may be JSON, or a form whose fields follow its file', async () => {
    const json = await post('', JSON.stringify(MATRIX), { headers: { 'content-type': 'application/json' } });
    expect(json).toMatchObject({ status: 201, body: { shape: [2, 3] } });
    const form = new FormData();
    form.append('file', new Blob([CSV]), 'données.csv');
    form.append('kind', 'table');
    expect((await post('', form)).body).toMatchObject({
      filename: 'données.csv',
      kind: 'table',
      columns: ['gene', 'a', 'b', 'c'],
    });
    form.append('other', new Blob([CSV]), 'second.csv');
    expect(await post('', form)).toMatchObject(problem(400, 'invalid_request', /more than one file/));
    const cut = { headers: { 'content-type': 'multipart/form-data; boundary=b' } };
    const part = '--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n1,2\n3,4\n';
    expect(await post('', part, cut)).toMatchObject(problem(400, 'invalid_request', /damaged/));
  });

  test('options override what is detected, and a mistyped one is named', async () => {
    expect((await service.upload('1,2\n3,4\n5,6\n', { header: 'true' })).shape).toEqual([2, 2]);
    expect(await post('?delimeter=tab', CSV)).toMatchObject(
      problem(400, 'invalid_request', /Did you mean "delimiter"/),
    );
    expect(await post('?skip_rows=1.5', CSV)).toMatchObject(
      problem(400, 'invalid_request', /skip_rows must be an integer/),
    );
  });

  test('limits give a clear refusal, whether or not the size is announced', async () => {
    const big = Buffer.alloc(4_100_000, '1,2\n');
    expect(await post('', big)).toMatchObject(problem(413, 'limit_exceeded', /4,000,000/));
    expect(await post('', new Blob([big]).stream(), { duplex: 'half' })).toMatchObject(problem(413, 'limit_exceeded'));
    expect(await post('', '1,2\n'.repeat(100_001))).toMatchObject(problem(413, 'limit_exceeded', /100,000/));
  });

  test.each(['text/csv', 'multipart/form-data; boundary=b'])(
    'an abandoned upload of %s leaves nothing',
    async (type) => {
      const before = [await service.get('/v1/datasets'), blobFiles(service.dataDir)];
      const upload = httpRequest(`${service.url}/v1/datasets`, { method: 'POST', headers: { 'content-type': type } });
      upload.on('error', () => {}).write(`--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n${CSV}`);
      await until(() => scratch().length > 0);
      upload.destroy();
      await until(() => scratch().length === 0);
      expect([await service.get('/v1/datasets'), blobFiles(service.dataDir)]).toEqual(before);
    },
  );

  test('an idempotency key gives one dataset', async () => {
    const keyed = { headers: { 'idempotency-key': 'upload-1' } };
    const [first, second] = await Promise.all([post('', CSV, keyed), post('', CSV, keyed)]);
    expect(first.status).toBe(201);
    expect(second).toEqual(first);
    expect(await post('', `${CSV}g3,1,1,1\n`, keyed)).toMatchObject(problem(409, 'conflict'));
  });

  test('pages hold each dataset once, the newest first', async () => {
    const { items: all } = await service.get('/v1/datasets');
    const paged = [];
    for (let token = ''; token !== null; ) {
      const page = await service.get(`/v1/datasets?page_size=2&page_token=${token}`);
      paged.push(...page.items);
      token = page.next_page_token;
    }
    expect(all.length).toBeGreaterThan(2);
    expect(paged).toEqual(all);
    expect(all.map(({ created_at }) => created_at)).toEqual(
      all
        .map(({ created_at }) => created_at)
        .sort()
        .reverse(),
    );
    expect(await service.send('GET', '/v1/datasets?page_token=x')).toMatchObject(problem(400, 'invalid_request'));
  });

  test('a dataset cannot be deleted from under a run', async () => {
    const { id } = await service.upload(CSV);
    const run = await service.start(endless({ inputs: { X: id } }));
    expect(await service.send('DELETE', `/v1/datasets/${id}`)).toMatchObject(problem(409, 'conflict', run.id));
    await service.send('POST', `/v1/runs/${run.id}/cancel`);
    expect((await service.send('DELETE', `/v1/datasets/${id}`)).status).toBe(204);
  });

  test('what is no route, or no id, is a problem document', async () => {
    expect(await service.send('GET', '/v1/dataset')).toMatchObject(problem(404, 'not_found', /docs/));
    expect(await service.send('PUT', '/v1/datasets')).toMatchObject(problem(405, 'invalid_request', /GET or POST/));
    expect(await service.send('GET', '/v1/datasets/ds_%00')).toMatchObject(problem(404, 'not_found'));
    expect(await service.send('GET', '/v1/datasets/%E0')).toMatchObject(problem(400, 'invalid_request'));
  });

  test('the documentation page loads nothing from elsewhere', async () => {
    const links = [...(await service.text('/docs')).matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => link);
    expect(links.length).toBeGreaterThan(2);
    for (const link of links) {
      const { origin, pathname } = new URL(link, `${service.url}/docs`);
      expect(origin).toBe(service.url);
      expect((await service.bytes(pathname)).length).toBeGreaterThan(0);
    }
    expect((await service.get('/openapi.json')).openapi).toBe('3.1.0');
  });
}
