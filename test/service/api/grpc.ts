import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { status } from '@grpc/grpc-js';
import { expect, test } from 'vitest';
import { RunStatus } from '../../../services/api/grpc/generated/factord/v1/runs.js';
import { downloaded } from '../../support/service-grpc.js';
import { until } from '../../support/service-process.js';
import { CSV, endless, MATRIX, probe } from './samples.js';

const buf = (...args) => promisify(execFile)(process.execPath, ['node_modules/@bufbuild/buf/bin/buf', ...args]);

export function testGrpc(service) {
  test('a dataset goes up in chunks, is listed, comes down and is deleted', async () => {
    const { datasets } = service.grpc;
    const first = { filename: 'genes.csv', options: { delimiter: 'comma' }, chunk: Buffer.from(CSV.slice(0, 9)) };
    const { dataset } = await datasets.upload([first, { chunk: Buffer.from(CSV.slice(9)) }]);
    const { id } = dataset;
    expect(dataset).toMatchObject({
      shape: [2, 3],
      bytes: CSV.length,
      detected: { delimiter: 'comma' },
      created_at: expect.any(Date),
    });
    expect(await datasets.get({ id })).toEqual({ dataset });
    expect(await datasets.list({ page_size: 1 })).toEqual({
      items: [dataset],
      next_page_token: expect.stringMatching(/./),
    });
    expect(JSON.parse(await downloaded(datasets.download({ id })))).toEqual(MATRIX);
    await datasets.delete({ id });
    await expect(datasets.get({ id })).rejects.toMatchObject({ code: status.NOT_FOUND });
    await expect(datasets.upload([{ chunk: Buffer.alloc(4_100_000) }])).rejects.toMatchObject({
      code: status.RESOURCE_EXHAUSTED,
    });
  });

  test('a run is watched, resumed from a sequence number, listed and deleted', async () => {
    const { runs } = service.grpc;
    const inputs = { X: { ref: (await service.upload(CSV)).id, transpose: true } };
    const { run } = await runs.create(probe({ steps: 20, ms: 10 }, { inputs, seed: 0, labels: { via: 'grpc' } }));
    const { id } = run;
    expect(run).toMatchObject({ seed: 0, inputs, status: RunStatus.RUN_STATUS_QUEUED });
    const events = (await runs.watch({ id }).toArray()).map(({ event }) => event);
    expect(events.at(-1).status).toBe(RunStatus.RUN_STATUS_SUCCEEDED);
    expect((await runs.watch({ id, after: 2 }).toArray()).map(({ event }) => event)).toEqual(events.slice(2));
    expect((await runs.listEvents({ id })).items).toEqual(events);
    expect((await runs.listLosses({ id })).items).toEqual(events.flatMap(({ losses }) => losses));
    const { items } = await runs.list({ label: ['via=grpc'], status: RunStatus.RUN_STATUS_SUCCEEDED });
    expect(items).toEqual([(await runs.get({ id, wait: 1 })).run]);
    expect(await downloaded(runs.downloadArchive({ id }))).toEqual(await service.bytes(`/v1/runs/${id}/archive`));
    await runs.delete({ id });
    await expect(runs.watch({ id }).toArray()).rejects.toMatchObject({ code: status.NOT_FOUND });
  });

  test('dry runs, idempotency keys, tasks and cancelling', async () => {
    const { runs } = service.grpc;
    expect((await runs.create(probe({}, { dry_run: true }))).plan.memory_bytes).toBe(2 ** 20);
    const request = probe({ tasks: 10_000, ms: 10 }, { idempotency_key: 'grpc-1' });
    const { id } = (await runs.create(request)).run;
    expect((await runs.create(request)).run.id).toBe(id);
    const task = await until(async () => (await runs.listTasks({ id })).items[0]);
    expect(JSON.parse(await downloaded(runs.downloadTask({ id, task: task.id }))).index).toBe(task.index);
    expect((await runs.cancel({ id })).run.status).toBe(RunStatus.RUN_STATUS_CANCELLED);
  });

  test('an artifact larger than a message, and a figure, come in chunks', async () => {
    const { runs, methods } = service.grpc;
    const { id } = await service.run(probe({ padding: 1_000_000 }));
    const [head, ...rest] = await runs.downloadArtifact({ id, name: 'padding', format: 'npy' }).toArray();
    expect(head.filename).toBe('padding.npy');
    expect(Buffer.concat(rest.map(({ chunk }) => chunk)).length).toBe(8_000_128);
    const { example } = (await methods.list()).items.find(({ name }) => name === 'nmf');
    const { run } = await runs.create({ ...example, wait: 300 });
    expect(String(await downloaded(runs.downloadFigure({ id: run.id, name: run.figures[0].name })))).toMatch(/^<svg/);
  });

  test('an error has the message and the code that REST gives', async () => {
    const error = await service.grpc.runs.create({ ...endless(), params: { steps: -1 } }).catch((thrown) => thrown);
    const { body } = await service.send('POST', '/v1/runs', probe({ steps: -1 }));
    expect([error.code, error.details]).toEqual([status.INVALID_ARGUMENT, body.detail]);
    expect(error.metadata.get('factord-error-code')).toEqual([body.code]);
  });

  test('proto/ passes buf lint, and buf finds health and the methods by reflection', async () => {
    await buf('lint', 'proto');
    const call = async (rpc, data) => {
      const target = `http://${service.grpcAddress}/${rpc}`;
      return JSON.parse(
        (await buf('curl', '--protocol', 'grpc', '--http2-prior-knowledge', '-d', data, target)).stdout,
      );
    };
    expect(await call('grpc.health.v1.Health/Check', '{}')).toEqual({ status: 'SERVING' });
    expect((await call('factord.v1.Methods/Get', '{"name":"probe"}')).method.name).toBe('probe');
  });
}
