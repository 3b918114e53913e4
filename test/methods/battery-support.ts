/** What the battery needs to vary a request and to compare results. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { toDense } from '../../services/core/data/matrix.js';
import { runTask } from '../../services/solver/contract/context.js';

const digest = (array) =>
  createHash('sha256')
    .update(new Uint8Array(array.buffer, array.byteOffset, array.byteLength))
    .digest('hex');

/** Equal for equal bytes, and short enough to show in a failure. */
export function fingerprint(data) {
  if (ArrayBuffer.isView(data)) return `${data.constructor.name}(${data.length}) ${digest(data)}`;
  if (Array.isArray(data)) return data.map(fingerprint);
  if (data instanceof Map || data instanceof Set) return fingerprint([...data]);
  if (data === null || typeof data !== 'object') return data;
  return Object.fromEntries(Object.entries(data).map(([key, item]) => [key, fingerprint(item)]));
}

/** A `map` as distant workers would do it: tasks found by name, data copied both ways, and the last item first. */
export function distantMap(tasks = []) {
  return async (host, call) => {
    expect(tasks, `the task "${call.task.name}" must be exported in "tasks"`).toContain(call.task);
    const shared = structuredClone(call.shared);
    const worker = { ...host, progress() {} };
    const outputs = [];
    for (let index = call.items.length - 1; index >= 0; index--) {
      const output = await runTask(worker, { ...call, shared }, structuredClone(call.items[index]), index);
      outputs[index] = structuredClone(output);
      call.progress(1 - index / call.items.length);
    }
    expect(fingerprint(shared), `"${call.task.name}" changed its shared data`).toEqual(fingerprint(call.shared));
    return outputs;
  };
}

/** The inputs with `change` applied to the data of every matrix. Models stay as they are. */
export function withMatrices(inputs, change) {
  const convert = (input) => {
    if (Array.isArray(input)) return input.map(convert);
    if (input.kind === 'collection') {
      return { ...input, parts: input.parts.map((part) => ({ ...part, value: convert(part.value) })) };
    }
    return input.kind === 'matrix' ? { ...input, data: change(input.data, input.shape) } : input;
  };
  return Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, convert(input)]));
}

/** Every number in an output, in order. */
export function numbersIn(output) {
  if (typeof output === 'number') return [output];
  if (output === null || typeof output !== 'object') return [];
  if (output.kind === 'matrix') return Array.from(toDense(output.data).values);
  if (output.kind === 'graph') return Array.from(toDense(output.adjacency).values);
  return Object.values(output).flatMap(numbersIn);
}

/** The description of an output, whose declared name may stand for a family, as `W{layer}` does. */
export function declarationOf(declared, name) {
  const fits = (pattern) => new RegExp(`^${pattern.replace(/\{\w+\}/g, '.+')}$`).test(name);
  return declared[name] ?? declared[Object.keys(declared).find(fits)];
}

/** The fenced JSON blocks of docs/methods/NAME.md that are requests for that method. */
export function requestsOnPage(name) {
  const page = readFileSync(new URL(`../../docs/methods/${name}.md`, import.meta.url), 'utf8');
  const blocks = [...page.matchAll(/^```json\n(.*?)^```/gms)].map(([, text]) => JSON.parse(text));
  return blocks.filter((block) => block.method === name);
}
