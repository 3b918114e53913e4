/** One service with keys and one without, on one database. Every receiver of a webhook is this test's own. */
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Gate } from '../../services/api/access/gate.js';
import { RateLimit } from '../../services/api/access/rate-limit.js';
import { ROUTES } from '../../services/api/rest/routes.js';
import { readConfig } from '../../services/core/config.js';
import { openDatabase } from '../../services/core/store/database.js';
import { createKey } from '../../services/core/store/keys.js';
import { startCluster } from '../support/service-cluster.js';
import { grpcClient } from '../support/service-grpc.js';
import { factord, until } from '../support/service-process.js';
import { restClient } from '../support/service-rest.js';
import { CSV, endless, probe, problem } from './api/samples.js';

const bearer = (key) => (key ? { authorization: `Bearer ${key}` } : {});
const ABSENT = /^There is no (dataset|run) |which does not exist/;
const keys = {};
const hooks = { received: [], answers: [] };
const receiver = createServer(async (request, response) => {
  hooks.received.push({ url: request.url, headers: request.headers, body: (await request.toArray()).join('') });
  response.writeHead(hooks.answers.shift() ?? 204, { location: '/elsewhere' }).end();
});
let cluster = null;
let guarded = null;
let open = null;
let owned = null;

const as = (key) => restClient(guarded.url, bearer(key));
const command = async (...args) =>
  (await factord(['keys', ...args, '--data-dir', cluster.dataDir]).exited).stdout.trim();

beforeAll(async () => {
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  hooks.origin = `http://127.0.0.1:${receiver.address().port}`;
  cluster = await startCluster({ probes: true });
  const strict = { 'require-key': true, 'metrics-token': 'scraper', 'max-queued-runs': 3 };
  [guarded, open] = await Promise.all([
    cluster.api({ ...strict, 'webhook-origins': hooks.origin, 'webhook-retry-seconds': 0.00001 }),
    cluster.api({ 'cors-origins': 'https://lab.example', 'rate-limit': 2 }),
    cluster.solver(),
  ]);
  const db = openDatabase(cluster.env.DATABASE_URL);
  for (const [name, projectId] of Object.entries({ owner: 'a', stranger: 'b', hasty: 'c' })) {
    keys[name] = await createKey(db, { projectId, name, readOnly: false });
  }
  await db.$disconnect();
  keys.reader = await command('create', '--project', 'a', '--read-only');
  const dataset = await as(keys.owner).upload(CSV);
  const body = { method: 'nmf', inputs: { X: dataset.id }, params: { n_components: 1 } };
  const run = (await as(keys.owner).send('POST', '/v1/runs?wait=300', body, { 'idempotency-key': 'once' })).body;
  owned = { dataset: dataset.id, run: run.id, body };
});

afterAll(() => {
  receiver.close();
  return cluster?.stop();
});

describe('every route', () => {
  const OPEN = ['checkHealth', 'checkReadiness'];
  const WRITES = ['uploadDataset', 'deleteDataset', 'createRun', 'deleteRun', 'cancelRun'];

  test.each(ROUTES.map((route) => [route.method, route.path, route]))(
    '%s %s',
    async (method, path, { operationId }) => {
      const id = path.startsWith('/v1/datasets') ? owned.dataset : owned.run;
      const name = path.includes('methods') ? 'nmf' : 'W';
      const url = path.replace('{id}', id).replace('{name}', name).replace(/{\w+}/g, 'root');
      const body =
        method === 'POST' ? JSON.stringify(operationId === 'createRun' ? owned.body : { query: 'x' }) : undefined;
      const call = async (key) => {
        const response = await as(key).request(url, { method, body });
        return { status: response.status, text: await response.text() };
      };
      for (const key of [undefined, 'fk_unknown'])
        expect((await call(key)).status).toBe(OPEN.includes(operationId) ? 200 : 401);

      const reader = await call(keys.reader);
      if (WRITES.includes(operationId)) expect(reader.status).toBe(403);
      else expect(reader.status).toBe((await call(keys.owner)).status);

      const stranger = await call(keys.stranger);
      if (path.includes('{id}') || operationId === 'createRun') {
        expect(stranger.status).toBe(404);
        expect(JSON.parse(stranger.text).detail).toMatch(ABSENT);
      } else
        for (const hidden of [owned.dataset, owned.run, 'method="nmf"']) expect(stranger.text).not.toContain(hidden);
    },
  );
});

describe('every RPC', () => {
  const WRITES = ['datasets.upload', 'datasets.delete', 'runs.create', 'runs.delete', 'runs.cancel'];
  const { client, ...services } = grpcClient('127.0.0.1:1');
  client.close();
  const rpcs = Object.entries(services).flatMap(([service, stubs]) => Object.keys(stubs).map((rpc) => [service, rpc]));

  test.each(rpcs)('%s.%s', async (service, rpc) => {
    const name = `${service}.${rpc}`;
    const id = service === 'datasets' ? owned.dataset : owned.run;
    const special = {
      'datasets.upload': [{ chunk: Buffer.from(CSV) }],
      'datasets.search': { id, query: 'x' },
      'runs.create': { method: 'nmf', inputs: { X: { ref: owned.dataset } } },
      'methods.get': { name: 'nmf' },
    };
    const request = special[name] ?? { id, ...(/Artifact|Figure|Factor/.test(rpc) && { name: 'W' }) };
    const call = async (key) => {
      const grpc = grpcClient(guarded.server.grpcAddress, bearer(key));
      const reply = grpc[service][rpc](request);
      const outcome = (reply.toArray?.() ?? reply).then(
        (value) => ({ code: 'ok', text: JSON.stringify(value) }),
        ({ metadata, details }) => ({ code: metadata.get('factord-error-code')[0], text: details }),
      );
      return outcome.finally(() => grpc.client.close());
    };
    expect((await call()).code).toBe('unauthenticated');
    expect((await call(keys.reader)).code).toBe(WRITES.includes(name) ? 'forbidden' : (await call(keys.owner)).code);
    const stranger = await call(keys.stranger);
    if (service === 'methods' || name === 'datasets.upload' || rpc === 'list') {
      expect(stranger.code).toBe('ok');
      for (const hidden of [owned.dataset, owned.run]) expect(stranger.text).not.toContain(hidden);
    } else expect(stranger).toEqual({ code: 'not_found', text: expect.stringMatching(ABSENT) });
  });
});

test("another project's references, event streams and idempotency keys lead nowhere", async () => {
  const stranger = as(keys.stranger);
  const X = (await stranger.upload(CSV)).id;
  for (const inputs of [
    { X: `${owned.run}/W`, H: X },
    { X, model: owned.run },
  ]) {
    expect(await stranger.send('POST', '/v1/runs', { method: 'transform', inputs })).toMatchObject(
      problem(404, 'not_found'),
    );
  }
  await expect(stranger.events(owned.run).next()).rejects.toThrow('404');
  const own = await stranger.send('POST', '/v1/runs?wait=300', probe(), { 'idempotency-key': 'once' });
  expect(own.body).toMatchObject({ method: 'probe', status: 'succeeded' });
  expect((await open.send('GET', `/v1/runs/${owned.run}`)).status).toBe(404);
});

test('keys are stored as hashes, and a revoked one stops at once', async () => {
  expect(keys.reader).toMatch(/^fk_[\w-]{43}$/);
  expect(JSON.stringify(await cluster.sql('SELECT * FROM api_keys'))).not.toContain(keys.reader.slice(3));
  const [id] = /key_\w+(?= +a +read-only)/.exec(await command('list'));
  expect(await command('revoke', id)).toBe(`Revoked ${id}`);
  expect(await as(keys.reader).send('GET', '/v1/runs')).toMatchObject(problem(401, 'unauthenticated', /revoked/));
});

test.each([
  ['127.0.0.1', false],
  ['localhost', false],
  ['::1', false],
  ['0.0.0.0', true],
  ['::', true],
  ['127.0.0.1.example', true],
])('on the host %s, keys are required: %s', (host, required) => {
  expect(new Gate({ config: readConfig(new Map([['host', host]]), {}) }).requiresKeys).toBe(required);
});

test('without keys, foreign Host and Origin headers are refused, and CORS follows the list', async () => {
  const ask = async (headers) => (await once(get(`${open.url}/v1/methods/nmf`, { headers }), 'response'))[0].resume();
  for (const headers of [{ host: 'evil.example' }, { origin: 'https://evil.example' }, { origin: 'null' }]) {
    expect((await ask(headers)).statusCode).toBe(403);
  }
  expect((await ask({ origin: open.url })).statusCode).toBe(200);
  expect((await ask({ origin: 'https://lab.example' })).headers['access-control-allow-origin']).toBe(
    'https://lab.example',
  );
  const preflight = {
    method: 'OPTIONS',
    headers: { origin: 'https://lab.example', 'access-control-request-method': 'DELETE' },
  };
  expect((await open.request('/v1/runs/x', preflight)).headers.get('access-control-allow-methods')).toContain('DELETE');
  const unlisted = await as(keys.owner).request('/v1/runs', { headers: { origin: 'https://lab.example' } });
  expect(unlisted.headers.get('access-control-allow-origin')).toBeNull();
});

test('a project over its rate gets 429 with Retry-After, and no other does', async () => {
  const hasty = restClient(open.url, bearer(keys.hasty));
  const replies = await Promise.all(Array.from({ length: 80 }, () => hasty.request('/v1/runs')));
  expect(replies.find(({ status }) => status === 429).headers.get('retry-after')).toBe('1');
  expect((await open.request('/v1/runs')).status).toBe(200);
});

test('the bucket refills at its rate, up to its burst', () => {
  const limit = new RateLimit(2);
  const takeAll = (count, now) => {
    for (let i = 0; i < count; i++) limit.take('p', now);
    expect(() => limit.take('p', now)).toThrow('more than 2 requests a second');
  };
  takeAll(20, 0);
  takeAll(2, 1);
  takeAll(20, 1000);
});

test('a full queue answers 429, and /metrics tells its depth, the outcomes and the requests', async () => {
  const hasty = as(keys.hasty);
  const running = await hasty.start(endless());
  await hasty.when(running.id, ({ status }) => status === 'running');
  const waiting = [await hasty.start(endless()), await hasty.start(endless()), await hasty.start(endless())];
  const refused = await hasty.request('/v1/runs', { method: 'POST', body: JSON.stringify(probe()) });
  expect([refused.status, refused.headers.get('retry-after'), (await refused.json()).code]).toEqual([
    429,
    '10',
    'queue_full',
  ]);
  const metrics = await as('scraper').text('/metrics');
  for (const { id } of [...waiting, running]) await hasty.send('POST', `/v1/runs/${id}/cancel`);

  expect(metrics.split('\n')).toEqual(
    expect.arrayContaining([
      'factord_runs_queued 3',
      'factord_solvers 1',
      'factord_runs_ended_total{method="nmf",status="succeeded"} 1',
      'factord_run_seconds_bucket{method="nmf",le="+Inf"} 1',
      'factord_request_seconds_count{protocol="rest",operation="POST /v1/runs",status="429"} 1',
    ]),
  );
  expect(await hasty.text('/metrics')).toContain('factord_runs_ended_total{method="probe",status="cancelled"} 4');
  expect((await as('scraper').request('/v1/runs')).status).toBe(401);
});

describe('webhooks', () => {
  const deliver = async (answers) => {
    Object.assign(hooks, { received: [], answers });
    const { id } = await as(keys.owner).start(probe({}, { webhook: `${hooks.origin}/hook` }));
    return as(keys.owner).when(id, (run) => run.webhook_status !== 'pending');
  };

  test('are signed, and sent again until accepted, without following a redirect', async () => {
    const run = await deliver([500, 307]);
    expect([run.webhook_status, ...hooks.received.map(({ url }) => url)]).toEqual([
      'delivered',
      '/hook',
      '/hook',
      '/hook',
    ]);
    const { headers, body } = hooks.received[2];
    const secret = Buffer.from((await command('webhook-secret', '--project', 'a')).replace('whsec_', ''), 'base64');
    const signed = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`;
    expect(headers['webhook-signature']).toBe(`v1,${createHmac('sha256', secret).update(signed).digest('base64')}`);
    expect(JSON.parse(body)).toMatchObject({ type: 'run.succeeded', data: { id: run.id, status: 'succeeded' } });
  });

  test('are given up after eight tries', async () => {
    expect((await deliver(Array(20).fill(503))).webhook_status).toBe('failed');
    await until(() => hooks.received.length === 8);
  });

  test('go only to listed origins', async () => {
    const send = (client, webhook) => client.send('POST', '/v1/runs', probe({}, { webhook }));
    expect(await send(as(keys.owner), hooks.origin.replace('127.0.0.1', 'localhost'))).toMatchObject(
      problem(403, 'forbidden'),
    );
    expect(await send(as(keys.owner), hooks.origin.replace('//', '//user@'))).toMatchObject(
      problem(400, 'invalid_request'),
    );
    expect(await send(open, hooks.origin)).toMatchObject(problem(403, 'forbidden', /--webhook-origins/));
  });
});
