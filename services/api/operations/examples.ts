/**
 * References to the examples in the catalog, which let a method's example request run as it is. `example:nmf/X` is
 * stored as a dataset on first use; `example:nmf`, as a model, starts the example run of that method.
 */
import { createHash } from 'node:crypto';
import { summarize } from '../../core/data/summary.js';
import type { Value } from '../../core/data/value.js';
import { FactordError } from '../../core/errors.js';
import { writeContainer } from '../../core/store/container.js';
import { newId } from '../../core/store/ids.js';
import type { Reference, References } from '../../core/store/records.js';
import { refOf } from '../../core/store/references.js';
import { packValue } from '../../core/store/values.js';
import { quote } from '../../core/wording.js';
import { type Example, findMethod } from '../../solver/catalog.js';
import type { Call } from './call.js';
import { createDatasetOnce, insertDataset } from './upload.js';

const PREFIX = 'example:';
const examples = new Map<string, Example>();

function exampleOf(method: string): Example {
  const example = examples.get(method) ?? findMethod(method).spec.example();
  examples.set(method, example);
  return example;
}

export function exampleRequest(method: string): { method: string; inputs: References; params: object; seed: number } {
  const { inputs, params } = exampleOf(method);
  const references = Object.entries(inputs).map(([name, input]) => {
    const ref = `${PREFIX}${method}/${name}`;
    if (!Array.isArray(input)) return [name, input.kind === 'model' ? PREFIX + input.method : ref];
    return [
      name,
      input.map((item, i) => ({ ref: `${ref}/${i}`, name: (item as { name?: string }).name ?? `${i + 1}` })),
    ];
  });
  return { method, inputs: Object.fromEntries(references), params, seed: 1 };
}

/** The inputs with ids in place of examples. Without `startRun`, undefined if one of them is a model. */
export async function withExamples(
  call: Call,
  inputs: References,
  startRun?: (request: object) => Promise<{ id: string }>,
): Promise<References | undefined> {
  const ids = new Map<string, string>();
  for (const ref of new Set(Object.values(inputs).flat().map(refOf))) {
    if (!ref.startsWith(PREFIX)) continue;
    const path = ref.slice(PREFIX.length).split('/');
    const created = await (path.length > 1 ? storeExample(call, path) : startRun?.(exampleRequest(path[0])));
    if (!created) return undefined;
    ids.set(ref, created.id);
  }
  const replace = (reference: Reference): Reference => {
    const ref = ids.get(refOf(reference)) ?? refOf(reference);
    return typeof reference === 'string' ? ref : { ...reference, ref };
  };
  const entries = Object.entries(inputs).map(([name, input]) => [
    name,
    Array.isArray(input) ? input.map(replace) : replace(input),
  ]);
  return Object.fromEntries(entries);
}

function exampleValue(path: string[]): Value {
  const [method, name, position = '0'] = path;
  const { inputs } = exampleOf(method);
  const value = Object.hasOwn(inputs, name) ? [inputs[name]].flat()[Number(position)] : undefined;
  if (value && value.kind !== 'model') return value;
  throw new FactordError('not_found', `There is no example ${quote(path.join('/'))}. See GET /v1/methods/${method}.`);
}

function storeExample(call: Call, path: string[]): Promise<{ id: string }> {
  const value = exampleValue(path);
  const entries = packValue(value);
  const bytes = Buffer.concat([...writeContainer(entries)]);
  const sha256 = createHash('sha256').update(bytes).digest('hex');
  const filename = `example-${path.join('-')}`;
  return createDatasetOnce(call, `${PREFIX}${sha256}`, {}, async (keyed) => {
    const id = newId('ds');
    const blob = await call.store.blobs.save(id, 'value', entries);
    const read = { blob, summary: summarize(value), detected: {}, warnings: [] };
    return insertDataset(call, read, { id, filename, readOptions: {}, bytes: bytes.length, sha256, ...keyed });
  });
}
