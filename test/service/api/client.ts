import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { ApiError, Factord, RunError, take } from '../../../clients/typescript/index.js';
import { CSV, MATRIX, probe } from './samples.js';

/** Loses the first reply to each POST, and cuts each stream of events after its first. */
async function unreliableProxy(target) {
  const keys = new Set();
  const proxy = createServer((request, response) => {
    const { method, headers, url } = request;
    const passOn = (reply) => {
      const key = headers['idempotency-key'];
      if (key && !keys.has(key)) return keys.add(key) && response.destroy();
      response.writeHead(reply.statusCode, reply.headers);
      if (headers.accept !== 'text/event-stream') return reply.pipe(response);
      reply.on('data', (chunk) => response.write(chunk, () => chunk.includes('data: ') && response.destroy()));
      response.on('close', () => reply.destroy());
    };
    request.pipe(forward(target + url, { method, headers }, passOn));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}`;
}

export function testClient(service) {
  test('uploads, runs, follows and downloads', async () => {
    const client = new Factord({ url: `${service.url}/` });
    const dataset = await client.upload(new File([CSV], 'genes.csv'), { header: true });
    expect(dataset.filename).toBe('genes.csv');
    const request = { method: 'nmf', inputs: { X: dataset.id }, params: { n_components: 2 } };
    expect((await client.plan(request)).params.solver).toBe('auto');
    const events = [];
    const { id } = await client.run(request, { onEvent: (event) => events.push(event) });
    expect(events.flatMap(({ losses = [] }) => losses)).toEqual(await take(client.listLosses(id)));
    expect((await client.artifact(id, 'W')).row_labels).toEqual(MATRIX.row_labels);
    expect(await (await client.downloadFigure(id, 'H')).text()).toMatch(/^<svg/);
    expect(await take(client.listRuns({ page_size: 1 }), 3)).toEqual((await service.get('/v1/runs')).items.slice(0, 3));
    await client.deleteRun(id);
    await expect(client.getRun(id)).rejects.toEqual(new ApiError('not_found', `There is no run "${id}".`));
  });

  test('an excerpt holds the asked rows and columns, with their labels', async () => {
    const client = new Factord({ url: service.url });
    const excerptOf = async (file, options, window) =>
      (await client.downloadDataset((await client.upload(file, options)).id, window)).json();
    const window = { first_row: 1, max_rows: 1, max_columns: 2 };
    expect(await excerptOf(CSV, {}, window)).toEqual({
      shape: [1, 2],
      values: [MATRIX.values[1].slice(0, 2)],
      row_labels: [MATRIX.row_labels[1]],
      column_labels: MATRIX.column_labels.slice(0, 2),
    });
    expect((await excerptOf(CSV, {}, { first_row: 99 })).values).toEqual([]);
    const edges = await excerptOf('from,to\na,b\nb,c\n', { kind: 'graph' }, window);
    expect(edges).toEqual({ columns: ['source', 'target'], rows: [['b', 'c']] });
  });

  test('lost replies and broken streams lose and double nothing', async () => {
    const client = new Factord({ url: await unreliableProxy(service.url) });
    const { id: X } = await client.upload(() => new Blob([CSV]).stream(), { filename: 'once.csv' });
    const events = [];
    const request = probe({ steps: 20, ms: 20 }, { inputs: { X }, labels: { sent: 'twice' } });
    const run = await client.run(request, { onEvent: (event) => events.push(event) });
    expect(events).toEqual((await service.get(`/v1/runs/${run.id}/events`)).items);
    expect(await take(client.listRuns({ label: ['sent=twice'] }))).toHaveLength(1);
    expect((await take(client.listDatasets())).filter(({ filename }) => filename === 'once.csv')).toHaveLength(1);
  });

  test('waiting can be aborted, and a cancelled run throws', async () => {
    const client = new Factord({ url: service.url });
    const { id } = await client.start(probe({ steps: 10_000, ms: 20 }));
    await expect(client.wait(id, { onEvent() {}, signal: AbortSignal.timeout(100) })).rejects.toThrow(/timeout/);
    await client.cancel(id);
    await expect(client.wait(id)).rejects.toBeInstanceOf(RunError);
  });
}
