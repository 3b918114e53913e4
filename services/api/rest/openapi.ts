/** The OpenAPI document, from the routes and the catalog. `npm run openapi` writes it to openapi/. */
import Type, { type TSchema } from 'typebox';
import { VERSION } from '../../core/package.js';
import type { Keywords } from '../../core/schema.js';
import { CATALOG, type MethodSpec, param } from '../../solver/catalog.js';
import { exampleRequest } from '../operations/examples.js';
import { fields, oneOf } from '../operations/fields.js';
import { PROBLEM, RESOURCES } from '../operations/resources.js';
import { inputsSchema, REFERENCE_OPTIONS, RUN_OPTIONS } from '../operations/run-request.js';
import { SEARCH_REQUEST } from '../operations/search.js';
import type { OpenRoute, Route } from './route.js';
import { ROUTES } from './routes.js';

const link = (name: string): TSchema => Type.Unsafe({ $ref: `#/components/schemas/${name}` });

/** `RankSurvey` for `rank-survey`. */
const typeName = (method: string): string => method.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());

/**
 * Moves each default into the description. Generators take a field with a default to be always present, and so
 * required of the caller; some also refuse defaults that are lists or objects. `GET /v1/methods` has them as they are.
 */
function withDefaultsInWords(schema: Keywords): Keywords {
  const { default: value, properties, items, anyOf, ...rest } = schema;
  const fieldEntries = Object.entries(properties ?? {}).map(([name, field]) => [name, withDefaultsInWords(field)]);
  return {
    ...rest,
    ...(value !== undefined && {
      description: `${rest.description ?? ''} Default: \`${JSON.stringify(value)}\`.`.trim(),
    }),
    ...(properties && { properties: Object.fromEntries(fieldEntries) }),
    ...(items && { items: withDefaultsInWords(items) }),
    ...(anyOf && { anyOf: anyOf.map(withDefaultsInWords) }),
  };
}

function methodSchemas(spec: MethodSpec): [string, object][] {
  const name = typeName(spec.name);
  const inputs = inputsSchema(spec, link('Reference')) as Keywords;
  const params = withDefaultsInWords(param.group(spec.params) as Keywords);
  const field = (suffix: string, { required }: Keywords): TSchema =>
    required?.length ? link(name + suffix) : Type.Optional(link(name + suffix));
  const request = fields(
    { method: oneOf([spec.name]), inputs: field('Inputs', inputs), params: field('Params', params), ...RUN_OPTIONS },
    spec.summary,
  );
  return [
    [`${name}Inputs`, inputs],
    [`${name}Params`, params],
    [`${name}Request`, { ...request, examples: [exampleRequest(spec.name)] }],
  ];
}

function runRequestSchema(): object {
  const mapping = CATALOG.map(({ spec }) => [spec.name, `#/components/schemas/${typeName(spec.name)}Request`]);
  return {
    oneOf: mapping.map(([, $ref]) => ({ $ref })),
    discriminator: { propertyName: 'method', mapping: Object.fromEntries(mapping) },
  };
}

function parameters({ path, query, headers = {} }: Route | OpenRoute): object[] {
  const optional = (place: string, schemas: Record<string, Keywords>): object[] =>
    Object.entries(schemas).map(([name, { description, ...schema }]) => ({ name, in: place, description, schema }));
  return [
    ...[...path.matchAll(/{(\w+)}/g)].map(([, name]) => ({
      name,
      in: 'path',
      required: true,
      schema: { type: 'string' },
    })),
    ...optional('query', (query as Keywords | undefined)?.properties ?? {}),
    ...optional('header', headers),
  ];
}

function operation(route: Route | OpenRoute): object {
  const { operationId, tag, summary, description, body, responses } = route;
  return {
    operationId,
    tags: [tag],
    summary,
    description,
    parameters: parameters(route),
    requestBody: body && { required: true, content: body },
    responses: { ...responses, default: { $ref: '#/components/responses/Problem' } },
  };
}

export function openApiDocument(): object {
  const paths: Record<string, object> = {};
  for (const route of ROUTES)
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(route) };
  const methods = CATALOG.flatMap(({ spec }) => methodSchemas(spec));
  const document = {
    openapi: '3.1.0',
    info: {
      title: 'factord',
      version: VERSION,
      description: 'Upload a matrix, start a run, watch its loss fall, and download its factors and figures.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    // A server on the loopback needs no key.
    security: [{ key: [] }, {}],
    paths,
    components: {
      securitySchemes: { key: { type: 'http', scheme: 'bearer', description: 'From `factord keys create`.' } },
      responses: {
        Problem: { description: 'An error.', content: { 'application/problem+json': { schema: PROBLEM } } },
      },
      schemas: {
        ...RESOURCES,
        Reference: REFERENCE_OPTIONS,
        RunRequest: runRequestSchema(),
        SearchRequest: withDefaultsInWords(SEARCH_REQUEST as Keywords),
        ...Object.fromEntries(methods),
      },
    },
  };
  return JSON.parse(JSON.stringify(document));
}
