import { expect, test } from 'vitest';
import { collect } from '../../support/service-rest.js';
import { CSV, endless, probe, problem } from './samples.js';

export function testRuns(service) {
  const post = (body, query = '', headers = {}) => service.send('POST', `/v1/runs${query}`, body, headers);
  const cancel = (id) => service.get(`/v1/runs/${id}/cancel`, { method: 'POST' });
  const running = async (body) => service.when((await service.start(body)).id, (run) => run.status === 'running');

  test('a run records its request in full, and its seed repeats it', async () => {
    const run = await service.run(probe({ steps: 3 }, { name: 'first' }));
    expect(run).toMatchObject({
      status: 'succeeded',
      name: 'first',
      params: { steps: 3, ms: 0 },
      precision: 'float64',
      attempts: 1,
      warnings: [{ code: 'started' }],
      artifacts: [{ name: 'x', shape: [1] }],
      engine: { version: expect.any(String), kernels: expect.any(String) },
    });
    const again = await service.run(probe({ steps: 3 }, { seed: run.seed }));
    const x = ({ id }) => service.get(`/v1/runs/${id}/artifacts/x`);
    expect(await x(again)).toEqual(await x(run));
  });

  test('a bad request is refused with the field and the way out', async () => {
    expect(await post({ method: 'prob' })).toMatchObject(problem(404, 'not_found', /Did you mean "probe"/));
    expect(await post(probe({ step: 1 }))).toMatchObject(problem(422, 'invalid_parameter', /params.step".*"steps"/));
    expect(await post(probe({}, { sead: 1 }))).toMatchObject(problem(400, 'invalid_request', /"seed"/));
    expect(await post(probe({}, { inputs: { X: 'ds_none' } }))).toMatchObject(problem(404, 'not_found', /inputs.X/));
    expect(await post(probe({}, { inputs: { X: [[1]] } }))).toMatchObject(problem(422, 'invalid_input', /inputs.X/));
    expect(await post(probe({}, { name: 'a\0' }))).toMatchObject(problem(400, 'invalid_request', /name/));
    expect(await post(JSON.parse('{"method":"probe","labels":{"__proto__":"x"}}'))).toMatchObject(
      problem(400, 'invalid_request'),
    );
    expect(await post(undefined)).toMatchObject(problem(400, 'invalid_request', /JSON/));
    expect(await post(probe(), '?wait=301')).toMatchObject(problem(400, 'invalid_request', /≤ 300/));
    expect(await post(probe({ memory_mb: 2000 }))).toMatchObject(problem(413, 'limit_exceeded', /2,000 MB.*1,000 MB/));
  });

  test('a dry run resolves the request and starts nothing', async () => {
    const before = await service.get('/v1/runs');
    const plan = { params: { steps: 1, memory_mb: 3 }, precision: 'float64', memory_bytes: 3 * 2 ** 20 };
    expect(await post(probe({ memory_mb: 3 }), '?dry_run=true')).toMatchObject({ status: 200, body: plan });
    expect(await service.get('/v1/runs')).toEqual(before);
  });

  test('an idempotency key gives one run', async () => {
    const key = { 'idempotency-key': 'run-1' };
    const replies = await Promise.all([1, 2, 3].map(() => post(probe(), '?wait=300', key)));
    expect(replies.map(({ body }) => [body.id, body.status])).toEqual(Array(3).fill([replies[0].body.id, 'succeeded']));
    expect(await post(probe({ steps: 2 }), '', key)).toMatchObject(problem(409, 'conflict', /run-1/));
  });

  test('runs are filtered by status, method and labels', async () => {
    const a = await service.run(probe({}, { labels: { lab: 'x', batch: '1,2' } }));
    const b = await service.run({ method: 'quick-probe', params: { fate: 'refuse' }, labels: { lab: 'x' } });
    const ids = async (query) => (await service.get(`/v1/runs?${query}`)).items.map(({ id }) => id);
    expect(await ids('label=lab=x')).toEqual([b.id, a.id]);
    expect(await ids('label=lab=x&label=batch=1,2')).toEqual([a.id]);
    expect(await ids('label=lab=x&status=failed')).toEqual([b.id]);
    expect(await ids('label=lab=x&method=probe')).toEqual([a.id]);
  });

  test("a method's refusal reaches the user, and its bug only the log", async () => {
    expect((await service.run(probe({ fate: 'refuse' }))).error).toEqual({
      code: 'invalid_input',
      detail: 'The probe was asked to refuse.',
    });
    const run = await service.run(probe({ fate: 'bug' }));
    expect(run.error).toEqual({ code: 'internal', detail: expect.not.stringContaining('secret') });
    expect(service.server.log().find((line) => line.run === run.id && line.level === 'error').err.stack).toContain(
      'secret',
    );
    expect(await service.send('GET', `/v1/runs/${run.id}/artifacts/x`)).toMatchObject(
      problem(409, 'conflict', /failed/),
    );
  });

  test('events stream without gaps, resume where they were left, and equal their pages', async () => {
    const { id } = await service.start(probe({ steps: 40, ms: 10 }));
    const events = await collect(service.events(id));
    expect(events.map(({ sequence }) => sequence)).toEqual(events.map((_, i) => i + 1));
    expect(events.flatMap(({ status }) => status ?? [])).toEqual(['queued', 'running', 'succeeded']);
    expect(await collect(service.events(id, 3))).toEqual(events.slice(3));
    expect(await collect(service.events(id, events.length))).toEqual([]);
    expect((await service.get(`/v1/runs/${id}/events`)).items).toEqual(events);

    const first = await service.get(`/v1/runs/${id}/losses?page_size=30`);
    const second = await service.get(`/v1/runs/${id}/losses?page_token=${first.next_page_token}`);
    expect([...first.items, ...second.items]).toEqual(events.flatMap(({ losses }) => losses ?? []));
    expect(second.items.at(-1)).toMatchObject({ series: 'walk', iteration: 40 });
  });

  test('losses can be read while a run runs, and it must be cancelled before it is deleted', async () => {
    const { id } = await service.start(endless());
    await service.when(id, (run) => run.progress.fraction > 0);
    expect((await service.get(`/v1/runs/${id}/losses`)).items.length).toBeGreaterThan(0);
    expect((await service.get(`/v1/runs/${id}?wait=0.05`)).status).toBe('running');
    expect(await service.send('DELETE', `/v1/runs/${id}`)).toMatchObject(problem(409, 'conflict', /Cancel/));
    const waiting = service.ended(id);
    expect((await cancel(id)).status).toBe('cancelled');
    expect((await waiting).status).toBe('cancelled');
    expect((await service.send('DELETE', `/v1/runs/${id}`)).status).toBe(204);
  });

  test('quick runs pass long ones, priorities order the rest, and a cancelled run frees its thread', async () => {
    const [stuck, long] = [await running(probe({ fate: 'hang' })), await running(endless())];
    const queued = [];
    for (const priority of [0, -5, 9, 0]) queued.push(await service.start(probe({}, { priority })));
    expect((await service.run({ method: 'quick-probe' })).status).toBe('succeeded');
    expect((await service.get(`/v1/runs/${queued[2].id}`)).status).toBe('queued');
    await cancel(stuck.id);
    const ended = await Promise.all(queued.map(({ id }) => service.ended(id)));
    const order = ended.toSorted((a, b) => a.started_at.localeCompare(b.started_at));
    expect(order.map(({ id }) => id)).toEqual([2, 0, 3, 1].map((i) => queued[i].id));
    await cancel(long.id);
  });

  test('a run waits for memory, though a thread is free', async () => {
    const first = await running(probe({ steps: 30, ms: 10, memory_mb: 600 }));
    const second = await service.run(probe({ memory_mb: 600 }));
    expect(second.started_at >= (await service.ended(first.id)).finished_at).toBe(true);
  });

  test('a run fails at its deadline', async () => {
    const { error } = await service.run(endless({ timeout_seconds: 0.2 }));
    expect(error).toEqual({ code: 'deadline_exceeded', detail: expect.stringContaining('0.2 s') });
  });

  test('a chain waits for its parent, and fails with it', async () => {
    const { id: X } = await service.upload(CSV);
    const child = (ref) => service.start(probe({}, { inputs: { X: ref } }));
    const parent = await service.start(probe({ steps: 30, ms: 10 }, { inputs: { X } }));
    const [turned, sibling] = [await child({ ref: `${parent.id}/X`, transpose: true }), await child(`${parent.id}/x`)];
    expect((await service.ended(turned.id)).artifacts[1]).toMatchObject({ name: 'X', shape: [3, 2] });
    expect((await service.get(`/v1/runs/${turned.id}/artifacts/X`)).row_labels).toEqual(['a', 'b', 'c']);
    expect((await service.ended(sibling.id)).artifacts[1].shape).toEqual([1]);
    expect(await post(probe({}, { inputs: { X: `${parent.id}/XX` } }))).toMatchObject(
      problem(404, 'not_found', /no artifact "XX"/),
    );

    const doomed = await service.start(endless());
    const second = await child(`${doomed.id}/x`);
    const third = await child(`${second.id}/x`);
    expect(third).toMatchObject({ status: 'queued', memory_bytes: null });
    await cancel(doomed.id);
    const error = { code: 'input_failed', detail: expect.stringContaining(`${doomed.id} was cancelled`) };
    expect(await service.ended(third.id)).toMatchObject({ status: 'failed', attempts: 0, error });
    expect(await child(`${doomed.id}/x`)).toMatchObject({ status: 'failed', error });
  });
}
