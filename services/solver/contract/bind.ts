/** Fits the given inputs to the declared ones. The same rules serve summaries (to check) and values (to run). */

import { graphOfMatrix, matrixOfGraph, tableOfMatrix } from '../../core/data/convert.js';
import type { Summary } from '../../core/data/summary.js';
import type { Value } from '../../core/data/value.js';
import { invalidInput } from '../../core/errors.js';
import { listSome, quote, suggest } from '../../core/wording.js';
import type { Given, InputSpec, Model } from './inputs.js';
import type { MethodSpec } from './spec.js';

type Kinded = Summary | Value;

interface Form<T extends Kinded> {
  parts(collection: T & { kind: 'collection' }): [name: string, part: T][];
  /** `input` as another kind, if it can serve as one. */
  convert(input: T, kind: InputSpec['kind']): T | undefined;
}

const isSquare = (shape: number[]): boolean => shape.length === 2 && shape[0] === shape[1];

export const VALUES: Form<Value> = {
  parts: ({ parts }) => parts.map(({ name, value }) => [name, value]),
  convert(input, kind) {
    if (input.kind === 'graph' && kind === 'matrix') return matrixOfGraph(input);
    if (input.kind !== 'matrix') return undefined;
    if (kind === 'graph' && isSquare(input.shape)) return graphOfMatrix(input);
    return kind === 'table' && input.shape.length <= 2 ? tableOfMatrix(input) : undefined;
  },
};

export const SUMMARIES: Form<Summary> = {
  parts: ({ parts }) => parts.map(({ name, summary }) => [name, summary]),
  convert(input, kind) {
    if (input.kind === 'graph' && kind === 'matrix') return { ...input, kind, isDerived: true };
    if (input.kind !== 'matrix') return undefined;
    if (kind === 'graph' && isSquare(input.shape)) return { ...input, kind, sparse: true, stored: input.nonZeros };
    if (kind !== 'table' || input.shape.length > 2) return undefined;
    return { kind, shape: [input.shape[0], (input.shape[1] ?? 1) + Number(input.labelled[0])], columns: null };
  },
};

export type Bound<T> = Record<string, T | Model<T> | (T & { name: string })[]>;

/** Refuses unknown and missing input names. */
export function checkInputNames(spec: MethodSpec, given: readonly string[]): void {
  const declared = Object.keys(spec.inputs);
  const unknown = given.find((name) => !declared.includes(name));
  if (unknown !== undefined) {
    throw invalidInput(`${spec.name} has no input ${quote(unknown)}. ${suggest(unknown, declared)}`);
  }
  const absent = declared.find((name) => !spec.inputs[name].optional && !given.includes(name));
  if (absent) throw invalidInput(`inputs.${absent} is required. ${spec.inputs[absent].description}`);
}

export function bindInputs<T extends Kinded>(spec: MethodSpec, given: Given<T>, form: Form<T>): Bound<T> {
  checkInputNames(
    spec,
    Object.keys(given).filter((name) => given[name] !== undefined),
  );
  const bound: Bound<T> = {};
  for (const [name, declared] of Object.entries(spec.inputs)) {
    const input = given[name];
    if (input === undefined) continue;
    const field = `inputs.${name}`;
    if (declared.list) bound[name] = bindList(field, declared, [input].flat() as T[], form);
    else if (Array.isArray(input)) throw invalidInput(`${field} takes one ${declared.kind}; found a list.`);
    else if (declared.kind === 'model') bound[name] = bindModel(field, declared, input);
    else bound[name] = bindOne(field, declared, input as T, form);
  }
  return bound;
}

function bindModel<T extends Kinded>(field: string, { models = {} }: InputSpec, input: T | Model<T>): Model<T> {
  if (input.kind === 'model' && Object.hasOwn(models, input.method)) return input;
  const found = input.kind === 'model' ? `a run of ${quote(input.method)}` : `a ${input.kind}`;
  throw invalidInput(`${field} must be the id of a run of ${listSome(Object.keys(models), 20)}; found ${found}.`);
}

function bindList<T extends Kinded>(field: string, declared: InputSpec, items: T[], form: Form<T>) {
  const named = items.flatMap((item, i): [string, T][] => {
    if (item.kind !== 'collection' || declared.kind !== 'matrix') {
      return [[(item as { name?: string }).name ?? String(i + 1), item]];
    }
    const parts = form.parts(item as T & { kind: 'collection' });
    const matrices = parts.filter(([name, part]) => part.kind === 'matrix' && !name.includes('/'));
    return matrices.map(([name, part]) => [name, { ...part, origin: { collection: item, part: name } }]);
  });
  if (named.length === 0) throw invalidInput(`${field} needs at least one ${declared.kind}.`);
  // Names become labels and artifact names, so two files of one name must not collide.
  const isRepeated = (name: string): boolean => named.filter(([other]) => other === name).length > 1;
  return named.map(([name, item], i) => ({
    ...bindOne(`${field}[${i}]`, declared, item, form),
    name: isRepeated(name) ? `${name}_${i + 1}` : name,
  }));
}

function bindOne<T extends Kinded>(field: string, declared: InputSpec, input: T, form: Form<T>): T {
  const { kind } = declared;
  if ((input.kind as string) === 'model') {
    throw invalidInput(`${field} takes data, not a whole run. Name one of the run's artifacts, as in "run_…/W".`);
  }
  if (kind === 'any' || input.kind === kind) return input;
  if (input.kind === 'collection') {
    const parts = form.parts(input as T & { kind: 'collection' });
    const fitting = parts.filter(([, part]) => part.kind === kind);
    const main = kind === 'table' ? undefined : parts.find(([name]) => name === input.main);
    const chosen = main ?? (fitting.length === 1 ? fitting[0] : undefined);
    if (chosen) return bindOne(field, declared, chosen[1], form);
    const names = parts.map(([name]) => name);
    throw invalidInput(`${field} is a collection. Add "/" and one of its parts to the id: ${listSome(names, 20)}.`);
  }
  const converted = form.convert(input, kind);
  if (converted) return converted;
  const shape = 'shape' in input ? ` of shape ${input.shape.join(' x ')}` : '';
  throw invalidInput(`${field} must be a ${kind}; found a ${input.kind}${shape}. Upload the file with kind=${kind}.`);
}
