/** From the references in a request to stored values: `ds_…`, `ds_…/part`, `run_…/artifact/part` or a whole `run_…`. */
import type { Summary } from '../data/summary.js';
import type { Json } from '../data/value.js';
import { FactordError, invalidInput } from '../errors.js';
import { quote, suggest } from '../wording.js';
import type { Queries } from './database.js';
import { isId } from './ids.js';
import {
  asDataset,
  asRun,
  type DatasetRecord,
  type Reference,
  type References,
  type RunRecord,
  type StoredResult,
} from './records.js';
import type { Location } from './values.js';

export interface Stored extends Location {
  summary: Summary;
}

export interface StoredInput extends Stored {
  kind: 'stored';
  transpose?: boolean;
  name?: string;
}

export interface ModelOf<T> {
  kind: 'model';
  method: string;
  params: Record<string, Json>;
  metrics: Record<string, Json>;
  artifacts: Record<string, T>;
}

export type InputsOf<T> = Record<string, T | ModelOf<T> | T[]>;

/** What a method declares of an input, as far as it decides what to load. */
export interface Wanted {
  kind: string;
  list?: boolean;
  models?: Record<string, readonly string[]>;
}

export interface Referenced {
  datasets: DatasetRecord[];
  runs: RunRecord[];
}

export const refOf = (reference: Reference): string => (typeof reference === 'string' ? reference : reference.ref);
const idOf = (reference: Reference): string => refOf(reference).split('/')[0];

/** The rows that the references name. Those of another project are as absent as those that never were. */
export async function findReferenced(db: Queries, projectId: string, inputs: References): Promise<Referenced> {
  const ids = Object.values(inputs).flat().map(idOf);
  const [datasetIds, runIds] = ['ds', 'run'].map((prefix) => ids.filter((id) => isId(prefix, id)));
  const [datasets, runs] = await Promise.all([
    datasetIds.length > 0 ? db.dataset.findMany({ where: { projectId, id: { in: datasetIds } } }) : [],
    runIds.length > 0 ? db.run.findMany({ where: { projectId, id: { in: runIds } } }) : [],
  ]);
  const found = new Set([...datasets, ...runs].map(({ id }) => id));
  for (const [name, input] of Object.entries(inputs)) {
    const absent = [input].flat().find((reference) => !found.has(idOf(reference)));
    if (absent === undefined) continue;
    const remedy = 'Give the id of a dataset ("ds_…") or an artifact of a run ("run_…/W").';
    throw new FactordError('not_found', `inputs.${name} names ${quote(idOf(absent))}, which does not exist. ${remedy}`);
  }
  return { datasets: datasets.map(asDataset), runs: runs.map(asRun) };
}

export const storedDataset = ({ blob, summary }: DatasetRecord): Stored => ({ blob, path: [], summary });

/** A run's artifacts, as the parts of one collection. */
export function storedArtifacts({ blob, artifacts }: StoredResult): Stored {
  return { blob, path: [], summary: { kind: 'collection', parts: artifacts } };
}

/** The part that `rest` leads to. Names may hold slashes themselves, so the longest that fits is taken. */
export function descend(whole: Stored, rest: string, owner: string): Stored {
  if (rest === '') return whole;
  const parts = whole.summary.kind === 'collection' ? whole.summary.parts : [];
  const [part] = parts
    .filter(({ name }) => `${rest}/`.startsWith(`${name}/`))
    .sort((a, b) => b.name.length - a.name.length);
  if (!part) {
    const noun = isId('run', owner) ? 'artifact' : 'part';
    const names = parts.map(({ name }) => name);
    const remedy = parts.length > 0 ? suggest(rest, names) : `It is a single ${whole.summary.kind}.`;
    throw new FactordError('not_found', `${owner} has no ${noun} ${quote(rest)}. ${remedy}`);
  }
  const inner = { blob: whole.blob, path: [...whole.path, part.name], summary: part.summary };
  return descend(inner, rest.slice(part.name.length + 1), `${owner}/${part.name}`);
}

/** Every run among `referenced` must have succeeded. */
export function resolveInputs(
  inputs: References,
  wanted: Record<string, Wanted>,
  referenced: Referenced,
): InputsOf<StoredInput> {
  return mapRecord(inputs, (input, name) => {
    const resolve = (reference: Reference) => resolveOne(`inputs.${name}`, reference, wanted[name], referenced);
    if (!Array.isArray(input) && !wanted[name].list) return resolve(input);
    return [input].flat().map((reference) => {
      const item = resolve(reference);
      if (item.kind === 'stored') return item;
      throw invalidInput(`inputs.${name} lists a whole run. Name one of its artifacts, as in "run_…/W".`);
    });
  });
}

function resolveOne(
  field: string,
  reference: Reference,
  wanted: Wanted,
  { datasets, runs }: Referenced,
): StoredInput | ModelOf<StoredInput> {
  const { ref, transpose, name } = typeof reference === 'string' ? ({ ref: reference } as Options) : reference;
  const id = idOf(ref);
  const rest = ref.slice(id.length + 1);
  const dataset = datasets.find((row) => row.id === id);
  const run = runs.find((row) => row.id === id) as RunRecord & { result: StoredResult };
  if (!dataset && rest === '') {
    if (transpose) throw invalidInput(`${field} is a whole run, which cannot be transposed.`);
    return modelOf(run, wanted);
  }
  const named = descend(dataset ? storedDataset(dataset) : storedArtifacts(run.result), rest, id);
  const stored = narrowed(named, wanted);
  const summary = transpose ? transposed(stored.summary) : stored.summary;
  if (transpose && summary === stored.summary) {
    throw invalidInput(`${field} cannot be transposed: only a matrix of two axes or a graph can.`);
  }
  return { kind: 'stored', ...stored, summary, transpose, name: name ?? named.path.at(-1) ?? fileStem(dataset) };
}

/** `rna` for `rna.csv.gz`. */
export function fileStem(dataset?: DatasetRecord): string | undefined {
  return dataset?.filename?.replace(/(\.[a-z][a-z0-9]{0,7})?(\.(gz|bz2|zip))?$/i, '') || undefined;
}

type Options = Exclude<Reference, string>;

/** Spares loading all of a collection whose main part alone will be used. */
function narrowed(stored: Stored, { kind, list }: Wanted): Stored {
  const main = stored.summary.kind === 'collection' ? stored.summary.main : undefined;
  return main && !list && (kind === 'matrix' || kind === 'graph') ? descend(stored, main, '') : stored;
}

function modelOf({ method, params, result }: RunRecord & { result: StoredResult }, wanted: Wanted) {
  const names = wanted.models?.[method] ?? [];
  const artifacts = result.artifacts
    .filter(({ name }) => names.includes(name))
    .map(({ name, summary }): [string, StoredInput] => [
      name,
      { kind: 'stored', blob: result.blob, path: [name], summary },
    ]);
  return { kind: 'model', method, params, metrics: result.metrics, artifacts: Object.fromEntries(artifacts) } as const;
}

/** Mirrors `transposeValue`. The cells that a message names keep their places in the stored matrix. */
function transposed(summary: Summary): Summary {
  if (summary.kind === 'collection') {
    return { ...summary, parts: summary.parts.map((part) => ({ ...part, summary: transposed(part.summary) })) };
  }
  if ((summary.kind !== 'matrix' && summary.kind !== 'graph') || summary.shape.length !== 2) return summary;
  return { ...summary, shape: summary.shape.toReversed(), labelled: summary.labelled.toReversed(), isDerived: true };
}

function mapRecord<A, B>(record: Record<string, A>, change: (value: A, name: string) => B): Record<string, B> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));
}

/** The same inputs with each stored value replaced. The items of a list keep their names. */
export function mapInputs<T extends object>(
  inputs: InputsOf<StoredInput>,
  change: (input: StoredInput) => T,
): InputsOf<T> {
  return mapRecord(inputs, (input) => {
    if (Array.isArray(input)) return input.map((item) => ({ ...change(item), name: item.name }));
    return input.kind === 'model' ? { ...input, artifacts: mapRecord(input.artifacts, change) } : change(input);
  });
}

export function storedIn(inputs: InputsOf<StoredInput>): StoredInput[] {
  return Object.values(inputs)
    .flat()
    .flatMap((input) => (input.kind === 'model' ? Object.values(input.artifacts) : [input]));
}
