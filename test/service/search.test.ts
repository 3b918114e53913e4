import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { randomStream } from '../../services/solver/numerics/random.js';
import { startService } from '../support/service.js';
import { grpcClient } from '../support/service-grpc.js';

const TOPICS = ['laser beam pulse mirror lens', 'gene allele locus exon genome', 'star orbit comet planet moon'];

/** Papers take the topics in turn, and all but those on stars are a "case study". */
function corpus() {
  const random = randomStream(1, 'corpus');
  const rows = Array.from({ length: 60 }, (_, i) => {
    const words = TOPICS[i % 3].split(' ');
    const abstract = Array.from({ length: 40 }, () => words[random.integer(5)]).join(' ');
    const affiliations = `"{'9': {'name': 'Lab', 'country': '${i < 30 ? 'Chile' : 'Japan'}'}}"`;
    return [`p${i}`, i % 3 < 2 ? 'A Case Study' : 'A survey', abstract, 2000 + (i % 2), `${i};7`, affiliations];
  });
  return ['id,title,abstract,year,author_ids,affiliations', ...rows].join('\n');
}

let [service, grpc, id] = [];
const upload = async () => (await service.upload(corpus(), { kind: 'table' })).id;
const search = (body, dataset = id) => service.send('POST', `/v1/datasets/${dataset}/search`, body);

beforeAll(async () => {
  service = await startService();
  grpc = grpcClient(service.grpcAddress);
  id = await upload();
});

afterAll(() => {
  grpc?.client.close();
  return service?.stop();
});

test('a search answers in pages, alike over REST and gRPC', async () => {
  const request = {
    query: [{ 'case study': 'gene' }],
    country_filter: ['chile'],
    do_results_table: true,
    page_size: 6,
  };
  const { body: first } = await search(request);
  expect(first).toMatchObject({
    total: 10,
    query: [{ words: ['case', 'study'], positives: [], negatives: ['gene'] }],
    options: { ngram_window_size: 5, id_column: 'id', columns: { title: 'title' } },
    results_table: [
      { filter_value: 'chile', num_papers: 30 },
      { filter_value: 'case study', num_papers: 20 },
    ],
    warnings: [],
  });
  expect(first.items[1]).toMatchObject({ id: 'p3', row: 3, cells: { title: 'A Case Study', year: 2001 } });
  const { body: last } = await search({ ...request, page_token: first.next_page_token });
  expect([last.items.map((item) => item.id), last.next_page_token]).toEqual([['p18', 'p21', 'p24', 'p27'], null]);
  expect(await grpc.datasets.search({ id, ...request })).toEqual(first);
  expect((await grpc.datasets.search({ id, query: 'study', in_title: false })).total).toBe(0);
  expect((await grpc.datasets.search({ id, year_filter: ['2000'] })).total).toBe(30);
});

test('the index is stored once, replaced when asked, and goes with its dataset', async () => {
  const own = await upload();
  const indexes = () =>
    readdirSync(join(service.dataDir, 'blobs'), { recursive: true }).filter((file) => file.includes(`${own}.index.`));
  const total = async (more = {}) => (await search({ query: 'survey', ...more }, own)).body.total;
  expect(await Promise.all([total(), total(), total()])).toEqual([20, 20, 20]);
  const stored = indexes();
  expect([stored.length, await total(), indexes()]).toEqual([1, 20, stored]);

  // Searches of other datasets push this one out of memory.
  const evict = async () => {
    for (let i = 0; i < 3; i++) await search({ query: 'survey' }, await upload());
  };
  await evict();
  expect([await total(), indexes()]).toEqual([20, stored]);
  await evict();
  rmSync(join(service.dataDir, 'blobs', stored[0]));
  expect([await total(), indexes().length]).toEqual([20, 1]);

  const rebuilt = indexes();
  expect([await total({ reindex: true }), indexes().length]).toEqual([20, 1]);
  expect(indexes()).not.toEqual(rebuilt);
  expect(await total({ columns: { title: 'abstract' }, in_abstract: false })).toBe(0);
  await service.send('DELETE', `/v1/datasets/${own}`);
  expect([indexes(), (await search({ query: 'survey' }, own)).status]).toEqual([[], 404]);
});

test('a faulty search is refused with its cause', async () => {
  const matrix = await service.upload('1,2\n3,4\n');
  const detail = async (...request) => (await search(...request)).body.detail;
  expect(await detail({ query: 'a' }, matrix.id)).toMatch(/kind=table/);
  expect(await detail({ querry: 'a' })).toMatch(/Did you mean "query"/);
  expect(await detail({ query: 'a', page_token: 'x' })).toMatch(/page_token/);
  expect(await detail({ query: 'a', id_column: 'year' })).toMatch(/repeated cells/);
  await expect(grpc.datasets.search({ id, query: { a: 'b c' } })).rejects.toMatchObject({
    code: status.INVALID_ARGUMENT,
  });
});

test('the matches of a run feed vectorize, and then a tree of topics', async () => {
  const found = await service.start({ method: 'cheetah', inputs: { documents: id }, params: { query: 'case study' } });
  const vectors = await service.start({
    method: 'vectorize',
    inputs: { documents: `${found.id}/matches` },
    params: { text_columns: 'abstract' },
  });
  const trees = { hnmfk: { ks: [2], depth: 1, nmfk_params: [{ n_perturbs: 4 }] }, hiernmf2: { num_clusters: 2 } };
  for (const [method, params] of Object.entries(trees)) {
    const run = await service.run({ method, inputs: { X: `${vectors.id}/X` }, params, seed: 1 });
    expect(run).toMatchObject({ status: 'succeeded', error: null });
    const { values, row_labels } = await service.get(`/v1/runs/${run.id}/artifacts/assignments`);
    expect([values.length, row_labels.slice(0, 3)]).toEqual([40, ['p0', 'p1', 'p3']]);
    expect([new Set(values).size, values]).toEqual([2, values.map((_, i) => values[i % 2])]);
  }
});
