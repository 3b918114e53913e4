/** The resources as clients see them. Each is a named schema of the OpenAPI document. */
import Type, { type Static, type TSchema } from 'typebox';
import { ERROR_STATUS, type ErrorCode } from '../../core/errors.js';
import type { References } from '../../core/store/records.js';
import { anyObject, nullable, oneOf } from './fields.js';

export const RESOURCES: Record<string, TSchema> = {};

/** Registers the schema, and returns a reference to it that has the same type. */
export function named<S extends TSchema>(name: string, schema: S) {
  RESOURCES[name] = schema;
  return Type.Unsafe<Static<S>>({ $ref: `#/components/schemas/${name}` });
}

export const pageOf = (name: string, item: TSchema) =>
  named(
    name,
    Type.Object({ items: Type.Array(item), next_page_token: nullable(Type.String(), 'Null on the last page.') }),
  );

const text = (description: string) => Type.String({ description });
const integer = (description: string) => Type.Integer({ description });
const time = Type.String({ format: 'date-time' });
const descriptions = (description: string) =>
  Type.Unsafe<Record<string, string>>({ type: 'object', additionalProperties: { type: 'string' }, description });

export const STATUSES = ['queued', 'running', 'succeeded', 'failed', 'cancelled'] as const;
export const PRECISIONS = ['float32', 'float64'] as const;

const STATUS = named('RunStatus', oneOf(STATUSES));
export const PRECISION = named('Precision', oneOf(PRECISIONS));
const CODE = named('ErrorCode', oneOf(Object.keys(ERROR_STATUS) as ErrorCode[]));
const KIND = named('ValueKind', oneOf(['matrix', 'graph', 'table', 'collection', 'document']));
export const WARNING = named('Warning', Type.Object({ code: Type.String(), message: Type.String() }));
const failure = { code: CODE, detail: text('The cause and the way out.') };
const FAILURE = named('Failure', Type.Object(failure));

export const PROBLEM = named(
  'Problem',
  Type.Object(
    { type: Type.String(), title: Type.String(), status: Type.Integer(), ...failure },
    { description: 'RFC 9457.' },
  ),
);

const outline = {
  kind: KIND,
  shape: Type.Array(Type.Integer(), { description: "For a collection, its main part's; empty if there is none." }),
  sparse: Type.Boolean(),
  precision: Type.Optional(PRECISION),
  non_zeros: Type.Optional(Type.Integer()),
  missing: Type.Optional(integer('The number of missing cells.')),
  columns: Type.Optional(Type.Array(Type.String(), { description: "A table's column names." })),
};
const PART = named('Part', Type.Object({ name: text('Follows the id in a reference: `ds_…/name`.'), ...outline }));
const content = {
  ...outline,
  parts: Type.Optional(Type.Array(PART, { description: 'Of a collection.' })),
  main: Type.Optional(text('The part that stands for a collection where a method takes one matrix.')),
  formats: Type.Array(Type.String(), { description: 'The formats that it can be downloaded in.' }),
};

export const DATASET = named(
  'Dataset',
  Type.Object({
    id: Type.String(),
    filename: nullable(Type.String()),
    ...content,
    bytes: integer('The size of the uploaded file.'),
    sha256: text('The hash of the uploaded file.'),
    detected: anyObject('How the file was read, under the names of the upload options that override it.'),
    warnings: Type.Array(WARNING),
    created_at: time,
  }),
);

const plan = {
  method: Type.String(),
  inputs: anyObject<References>('The references, as in the request.'),
  params: anyObject('With every default filled in.'),
  seed: Type.Integer(),
  precision: nullable(PRECISION, 'Null while an input is not ready.'),
  memory_bytes: nullable(Type.Integer(), 'The estimate of peak memory. Null while an input is not ready.'),
};

export const PLAN = named('Plan', Type.Object(plan, { description: 'What a run would be.' }));

export const RUN = named(
  'Run',
  Type.Object({
    id: Type.String(),
    status: STATUS,
    ...plan,
    threads: nullable(Type.Integer()),
    name: nullable(Type.String()),
    labels: descriptions('As in the request.'),
    priority: Type.Integer(),
    timeout_seconds: nullable(Type.Number()),
    webhook: nullable(Type.String()),
    webhook_status: nullable(Type.String(), '`pending`, `delivered` or `failed`.'),
    progress: named('Progress', Type.Object({ fraction: Type.Number({ minimum: 0, maximum: 1 }) })),
    attempts: integer('How many times a solver has started or resumed the run.'),
    metrics: anyObject("The run's scalar results."),
    warnings: Type.Array(WARNING),
    error: nullable(FAILURE),
    artifacts: Type.Array(named('Artifact', Type.Object({ name: Type.String(), ...content }))),
    figures: Type.Array(named('Figure', Type.Object({ name: Type.String() }))),
    engine: nullable(named('Engine', Type.Object({ version: Type.String(), kernels: Type.String() }))),
    created_at: time,
    started_at: nullable(time),
    finished_at: nullable(time),
  }),
);

export const LOSS = named(
  'Loss',
  Type.Object({
    series: Type.String(),
    iteration: Type.Integer(),
    loss: Type.Number(),
    seconds: Type.Number({ description: 'Since the run first started.' }),
  }),
);

export const EVENT = named(
  'Event',
  Type.Object({
    sequence: integer('1, 2, 3, … without gaps.'),
    type: oneOf(['status', 'progress', 'losses', 'warning']),
    at: time,
    status: Type.Optional(STATUS),
    attempts: Type.Optional(Type.Integer()),
    error: Type.Optional(FAILURE),
    fraction: Type.Optional(Type.Number()),
    losses: Type.Optional(Type.Array(LOSS)),
    warning: Type.Optional(WARNING),
  }),
);

export const TASK = named(
  'Task',
  Type.Object({
    id: Type.String(),
    stage: text('The stage of the method that the task belongs to.'),
    index: integer('Its position among the tasks of that stage, from 0.'),
  }),
);

const METHOD_INPUT = named(
  'MethodInput',
  Type.Object({
    name: Type.String(),
    kind: oneOf(['matrix', 'graph', 'table', 'collection', 'any', 'model']),
    description: Type.String(),
    optional: Type.Boolean(),
    list: Type.Boolean(),
    models: Type.Optional(Type.Array(Type.String(), { description: 'The methods whose runs a model input takes.' })),
  }),
);

export const METHOD = named(
  'Method',
  Type.Object({
    name: Type.String(),
    summary: Type.String(),
    description: Type.String(),
    inputs: Type.Array(METHOD_INPUT),
    inputs_schema: anyObject<object>("The JSON Schema of a request's `inputs`."),
    params_schema: anyObject<object>("The JSON Schema of a request's `params`."),
    artifacts: descriptions('Descriptions by name. `W{layer}` stands for a numbered family.'),
    metrics: descriptions('Descriptions by name.'),
    figures: descriptions('Descriptions by name.'),
    precisions: Type.Array(PRECISION),
    example: anyObject<object>('A request for `POST /v1/runs` that runs as it is.'),
  }),
);

export type DatasetView = Static<typeof DATASET>;
export type PartView = Static<typeof PART>;
export type PlanView = Static<typeof PLAN>;
export type RunView = Static<typeof RUN>;
export type TaskView = Static<typeof TASK>;
export type MethodView = Static<typeof METHOD>;
