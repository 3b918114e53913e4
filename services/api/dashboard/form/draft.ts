/** A run request while it is being filled in. */
import type { Dataset, Method, Run, RunRequest } from '../service.js';
import type { Reference } from './input-field.js';
import { fromText, type Keywords, toText } from './schema.js';
import { fits } from './sources.js';

export interface Draft {
  method: Method;
  inputs: Record<string, Reference[]>;
  params: Record<string, string>;
  options: Record<string, string>;
}

export const paramsOf = ({ params_schema }: Method): Record<string, Keywords> =>
  (params_schema as Keywords).properties ?? {};

const exampleParams = ({ example }: Method): Record<string, unknown> => example.params as Record<string, unknown>;

/** The parameters that deserve a first look: those without a default, and those that the method's example sets. */
export const isLeading = (method: Method, name: string): boolean =>
  paramsOf(method)[name].default === undefined || name in exampleParams(method);

export const optionsOf = ({ precisions }: Method): Record<string, Keywords> => ({
  name: { type: 'string', default: '', description: 'To recognize the run by.' },
  seed: { type: 'integer', default: null, description: 'The same seed gives the same result.' },
  precision: { type: 'string', enum: precisions, default: null, description: 'By default that of the data.' },
});

/** Sizes that have no fixed default, such as a rank, start as in the method's example. */
export function freshDraft(method: Method, dataset?: Dataset): Draft {
  const takers = dataset ? method.inputs.filter((input) => fits(dataset, input)) : [];
  const taker = takers.find(({ optional }) => !optional) ?? takers[0];
  const sizes = Object.entries(exampleParams(method)).filter(
    ([name, value]) => (paramsOf(method)[name].default ?? null) === null && [value].flat().every(Number.isFinite),
  );
  return {
    method,
    inputs: dataset && taker ? { [taker.name]: [{ ref: dataset.id }] } : {},
    params: Object.fromEntries(sizes.map(([name, value]) => [name, toText(value)])),
    options: {},
  };
}

export function draftLike(method: Method, { inputs, params, seed, precision }: Run): Draft {
  const references = (given: unknown): Reference[] =>
    [given].flat().map((item) => (typeof item === 'string' ? { ref: item } : (item as Reference)));
  const changed = Object.entries(params).filter(
    ([name, value]) => toText(value) !== toText(paramsOf(method)[name]?.default),
  );
  return {
    method,
    inputs: Object.fromEntries(Object.entries(inputs).map(([name, given]) => [name, references(given)])),
    params: Object.fromEntries(changed.map(([name, value]) => [name, toText(value)])),
    options: { seed: String(seed), precision: precision ?? '' },
  };
}

function valuesOf(texts: Record<string, string>, schemas: Record<string, Keywords>): object {
  const given = Object.entries(texts).filter(([name, text]) => text.trim() !== '' && name in schemas);
  return Object.fromEntries(given.map(([name, text]) => [name, fromText(schemas[name], text)]));
}

export function toRequest({ method, inputs, params, options }: Draft): RunRequest {
  const plain = (reference: Reference) => (reference.transpose || reference.name ? reference : reference.ref);
  const given = method.inputs.flatMap(({ name, list }) => {
    const references = (inputs[name] ?? []).map(plain);
    return references.length > 0 ? [[name, list ? references : references[0]]] : [];
  });
  return {
    method: method.name,
    inputs: Object.fromEntries(given),
    params: valuesOf(params, paramsOf(method)),
    ...valuesOf(options, optionsOf(method)),
  } as RunRequest;
}
