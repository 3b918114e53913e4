import cors from '@fastify/cors';
import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { FactordError } from '../../core/errors.js';
import { fieldsFromText } from '../../core/from-text.js';
import { quote } from '../../core/wording.js';
import type { Tls } from '../access/tls.js';
import { beginCall, readRequest, reportError, type Service } from '../operations/call.js';
import { fields } from '../operations/fields.js';
import { addDashboard } from './dashboard.js';
import { openApiDocument } from './openapi.js';
import { refuseUnparsed, sendProblem } from './replies.js';
import type { OpenRoute, Route } from './route.js';
import { ROUTES } from './routes.js';

const NO_QUERY = fields({});
const PROBES = ['/healthz', '/readyz', '/metrics'];
const METHODS = ['GET', 'POST', 'DELETE'];
const EXPOSED_HEADERS = ['content-disposition', 'location', 'retry-after'];

export async function createRestApp(service: Service, tls?: Tls): Promise<FastifyInstance> {
  const { log } = service.store;
  const sendError = (error: FastifyError, _request: FastifyRequest, reply: FastifyReply): FastifyReply => {
    const { statusCode = 500, message } = error;
    const isFastifyRefusal = statusCode < 500 && !(error instanceof FactordError);
    return sendProblem(
      reply,
      isFastifyRefusal ? { code: 'invalid_request', detail: message } : reportError(log, error),
    );
  };
  const app = Fastify({
    ...(tls && { https: tls }),
    frameworkErrors: sendError,
    clientErrorHandler: refuseUnparsed,
    return503OnClosing: false,
    routerOptions: { maxParamLength: 2000 },
  });
  app.setErrorHandler(sendError);
  app.setNotFoundHandler((request, reply) => refuseRoute(app, request, reply));
  // Handlers read their bodies as streams.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _body, done) => done(null));

  app.addHook('onRequest', async ({ headers }, reply) => {
    reply.header('x-content-type-options', 'nosniff');
    service.gate.checkSource(headers);
  });
  const origin = service.gate.corsOrigins;
  if (origin.length > 0) await app.register(cors, { origin, methods: METHODS, exposedHeaders: EXPOSED_HEADERS });
  app.addHook('onResponse', async ({ method, url, routeOptions }, { statusCode: status, elapsedTime }) => {
    service.metrics.countRequest(
      'rest',
      routeOptions.url ? `${method} ${routeOptions.url}` : 'other',
      status,
      elapsedTime,
    );
    const path = url.split('?')[0];
    log[PROBES.includes(path) ? 'debug' : 'info']({ method, path, status, ms: Math.round(elapsedTime) }, 'Request');
  });

  for (const route of ROUTES) addRoute(app, service, route);
  addDashboard(app);
  await addDocumentation(app);
  return app;
}

function addRoute(app: FastifyInstance, service: Service, route: Route | OpenRoute): void {
  const { method, path, query: schema = NO_QUERY } = route;
  app.route<{ Params: Record<string, string>; Querystring: Record<string, string | string[]> }>({
    method,
    url: path.replace(/{(\w+)}/g, ':$1'),
    async handler(request, reply) {
      if ('answer' in route) return route.answer({ service, request, reply });
      const gone = new AbortController();
      reply.raw.once('close', () => gone.abort());
      const call = await beginCall(service, request.headers, gone.signal);
      const query = readRequest(schema, fieldsFromText(schema, request.query));
      return route.handle({ call, query, path: request.params, request, reply });
    },
  });
}

function refuseRoute(app: FastifyInstance, { method, url }: FastifyRequest, reply: FastifyReply): FastifyReply {
  const path = url.split('?')[0];
  const allowed = METHODS.filter((other) => app.findRoute({ method: other, url: path }));
  if (allowed.length === 0) {
    return sendProblem(reply, { code: 'not_found', detail: `There is no route ${quote(path)}. /docs lists them.` });
  }
  const detail = `${quote(path)} takes ${allowed.join(' or ')}, not ${method}.`;
  return sendProblem(reply.header('allow', allowed.join(', ')), { code: 'invalid_request', detail }, 405);
}

async function addDocumentation(app: FastifyInstance): Promise<void> {
  const document = openApiDocument();
  app.get('/openapi.json', () => document);
  await app.register(swagger, { mode: 'static', specification: { document: document as never } });
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    theme: { title: 'factord API' },
    uiConfig: { layout: 'BaseLayout' },
  });
}
