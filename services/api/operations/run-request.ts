/** The body of `POST /v1/runs`. */
import Type, { type Static, type TSchema } from 'typebox';
import { FactordError } from '../../core/errors.js';
import { conform } from '../../core/schema.js';
import { MAX_PRIORITY } from '../../core/store/queue.js';
import type { References } from '../../core/store/records.js';
import { checkInputNames, findMethod, type MethodSpec } from '../../solver/catalog.js';
import { readRequest } from './call.js';
import { anyObject, fields, line, nullable, oneOf } from './fields.js';
import { PRECISIONS } from './resources.js';

const REF = Type.String({
  description: '`ds_…`, `ds_…/part`, `run_…/artifact` or, for a model, `run_…`.',
  maxLength: 2000,
});

export const REFERENCE_OPTIONS = fields({
  ref: REF,
  transpose: Type.Optional(Type.Boolean({ description: 'Swaps rows and columns.' })),
  name: Type.Optional(line(200, 'Names an item of a list. By default that of its file, part or artifact.')),
});

/** One reference or, for a list input, several. `options` is REFERENCE_OPTIONS or a link to it. */
function inputSchema(options: TSchema, isList: boolean, description?: string): TSchema {
  const one = [REF, options];
  const list = Type.Array(Type.Unsafe({ anyOf: one }), { minItems: 1, maxItems: 1000 });
  return Type.Unsafe({ anyOf: isList ? [...one, list] : one, description });
}

export function inputsSchema({ inputs }: MethodSpec, options: TSchema = REFERENCE_OPTIONS): TSchema {
  const properties = Object.entries(inputs).map(([name, { list = false, optional, description }]) => {
    const schema = inputSchema(options, list, description);
    return [name, optional ? Type.Optional(schema) : schema];
  });
  return fields(Object.fromEntries(properties));
}

const LABEL_KEY = Type.String({ pattern: '^[A-Za-z0-9][A-Za-z0-9_./-]{0,62}$' });
const LABEL_VALUE = line(256);
const MAX_LABELS = 32;
const optional = <S extends TSchema>(schema: S, description: string) => Type.Optional(nullable(schema, description));

/** The fields that are the same for every method. */
export const RUN_OPTIONS = {
  seed: optional(Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER }), 'Drawn and recorded if left out.'),
  precision: optional(oneOf(PRECISIONS), 'By default float32 for float32 data, and float64 otherwise.'),
  threads: optional(
    Type.Integer({ minimum: 1, maximum: 4096 }),
    'The most threads of each solver. Results do not depend on it.',
  ),
  name: optional(line(200), 'For people to recognize the run by.'),
  labels: Type.Optional(
    Type.Unsafe<Record<string, string>>({
      type: 'object',
      propertyNames: LABEL_KEY,
      additionalProperties: LABEL_VALUE,
      maxProperties: MAX_LABELS,
      description: 'Keys and values to filter runs by.',
    }),
  ),
  priority: Type.Optional(
    Type.Integer({ minimum: -MAX_PRIORITY, maximum: MAX_PRIORITY, description: 'Higher runs sooner; 0 by default.' }),
  ),
  timeout_seconds: optional(
    Type.Number({ exclusiveMinimum: 0, maximum: 100_000_000 }),
    'The run fails if it has not ended this long after it first started.',
  ),
  webhook: optional(
    line(2000),
    'A URL to which the run is posted when it ends. The operator must have allowed its origin.',
  ),
};

const RUN_REQUEST = fields({
  method: Type.String(),
  inputs: Type.Optional(anyObject<References>('')),
  params: Type.Optional(anyObject('')),
  ...RUN_OPTIONS,
  labels: Type.Optional(anyObject<Record<string, string>>('')),
});

export type RunRequest = Static<typeof RUN_REQUEST> & { inputs: References };

/** Checks all but the parameters, which depend on the data. */
export function readRunRequest(body: unknown): { request: RunRequest; spec: MethodSpec } {
  const request = readRequest(RUN_REQUEST, body);
  const { spec } = findMethod(request.method);
  checkInputNames(spec, Object.keys(request.inputs ?? {}));
  checkLabels(request.labels ?? {});
  const inputs = conform(inputsSchema(spec), request.inputs ?? {}, 'inputs', 'invalid_input') as References;
  return { request: { ...request, inputs }, spec };
}

function checkLabels(labels: Record<string, unknown>): void {
  if (Object.keys(labels).length > MAX_LABELS) {
    throw new FactordError('invalid_request', `labels may have at most ${MAX_LABELS} keys.`);
  }
  for (const [key, value] of Object.entries(labels)) {
    conform(LABEL_KEY, key, 'A key of labels');
    conform(LABEL_VALUE, value, `labels.${key}`);
  }
}
