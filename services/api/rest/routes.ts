import Type from 'typebox';
import { checkReady } from '../operations/health.js';
import { getMethod, listMethods } from '../operations/methods.js';
import { METHOD, named, pageOf } from '../operations/resources.js';
import { DATASET_ROUTES } from './datasets.js';
import { RESULT_ROUTES } from './results.js';
import { type OpenRoute, ok, type Route, route } from './route.js';
import { RUN_ROUTES } from './runs.js';
import { SEARCH_ROUTE } from './search.js';
import { TREE_ROUTES } from './trees.js';

const HEALTH = named('Health', Type.Object({ status: Type.String() }));

const METHOD_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/v1/methods',
    operationId: 'listMethods',
    tag: 'Methods',
    summary: 'List the methods',
    responses: ok('All of them.', pageOf('MethodPage', METHOD)),
    handle: listMethods,
  }),
  route({
    method: 'GET',
    path: '/v1/methods/{name}',
    operationId: 'getMethod',
    tag: 'Methods',
    summary: 'Describe a method',
    responses: ok('Its schemas, its outputs and an example.', METHOD),
    handle: ({ path }) => getMethod(path.name),
  }),
];

const PROBE_ROUTES: OpenRoute[] = [
  {
    method: 'GET',
    path: '/healthz',
    operationId: 'checkHealth',
    tag: 'Service',
    summary: 'Whether the process is alive',
    responses: ok('It is.', HEALTH),
    answer: () => ({ status: 'ok' }),
  },
  {
    method: 'GET',
    path: '/readyz',
    operationId: 'checkReadiness',
    tag: 'Service',
    summary: 'Whether it can reach its database, queue and blob store',
    responses: ok('It can.', HEALTH),
    answer: ({ service }) => checkReady(service).then(() => ({ status: 'ok' })),
  },
  {
    method: 'GET',
    path: '/metrics',
    operationId: 'readMetrics',
    tag: 'Service',
    summary: 'Queue depth, run times, failures and requests, for Prometheus',
    description: "Where keys are required it takes the operator's metrics token, or a project's key for its own runs.",
    responses: { 200: { description: 'The metrics.', content: { 'text/plain': { schema: { type: 'string' } } } } },
    async answer({ service: { gate, metrics }, request, reply }) {
      const text = await metrics.render(await gate.admitToMetrics(request.headers));
      return reply.type('text/plain; version=0.0.4').send(text);
    },
  },
];

export const ROUTES: readonly (Route | OpenRoute)[] = [
  ...DATASET_ROUTES,
  SEARCH_ROUTE,
  ...METHOD_ROUTES,
  ...RUN_ROUTES,
  ...RESULT_ROUTES,
  ...TREE_ROUTES,
  ...PROBE_ROUTES,
];
