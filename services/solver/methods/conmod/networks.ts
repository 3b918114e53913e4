/** Networks in any of their forms, as edges between one set of nodes. */
import { tableOfMatrix } from '../../../core/data/convert.js';
import { dense, row, toDense } from '../../../core/data/matrix.js';
import { type Graph, type LabelledArray, labelled, type Table, type Value } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome, quote } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { Named } from '../../contract/inputs.js';
import type { Params } from '../../contract/params.js';
import { axisOfLabels, positionsByLabel } from '../shared/align.js';
import { columnIds, columnNumbers } from '../shared/columns.js';
import { type Edges, firstEdges, storedEdges } from './edges.js';
import { isEdgeList, type NETWORK_PARAMS } from './params.js';
import { requireSymmetry } from './symmetry.js';

type Settings = Params<typeof NETWORK_PARAMS>;

/** A network over its own `ids`. */
interface Source {
  name: string;
  ids: readonly string[];
  /** Whether it is a matrix without labels, whose ids are only positions. */
  isPositional?: boolean;
  isList: boolean;
  /** Whether a pair may be listed twice. */
  mayRepeat: boolean;
  /** New arrays at each call. */
  edges(): Edges;
}

export interface Network {
  name: string;
  /** The largest weight, with its sign and with self-loops. */
  top: number;
  /** In an edge list a negative weight counts by its size, and in a matrix as 0. */
  isList: boolean;
  /** i < j. A pair repeats only under `duplicate_edges: "sum"`. */
  edges: Edges;
}

export interface Networks {
  nodes: readonly string[];
  names: string[];
  /** Reads one network, so that only one at a time need be held. */
  read(t: number): Network;
}

export function openNetworks(inputs: readonly Named<Value>[], settings: Settings, context: Context): Networks {
  const sources = inputs.flatMap((input) => sourcesOf(input, input.name, settings.index_base ?? 0));
  const nodes = chooseNodes(sources, settings, context);
  const positions = positionsByLabel(axisOfLabels(nodes, 'the nodes'));
  if (settings.duplicate_edges === 'sum' && !sources.some(({ mayRepeat }) => mayRepeat)) {
    context.warn(
      'unused_parameter',
      'params.duplicate_edges had no effect: matrices and graphs hold each pair once. Upload edge lists with kind=table.',
    );
  }
  const read = (t: number): Network => readNetwork(sources[t], positions, settings.duplicate_edges);
  return { nodes, names: sources.map(({ name }) => name), read };
}

function sourcesOf(input: Value, name: string, base: number): Source[] {
  if (input.kind === 'collection') return input.parts.flatMap((part) => sourcesOf(part.value, part.name, base));
  if (input.kind === 'graph') return [graphSource(input, name)];
  if (input.kind === 'table') return [listSource(input, name)];
  const array = input as LabelledArray;
  if (isEdgeList(array.shape)) return [listSource(tableOfMatrix(array), name)];
  if (array.shape.length === 2) return [matrixSource(array, name, base)];
  const [[count, n], stack] = [array.shape, toDense(array.data)];
  return Array.from({ length: count }, (_, t) => {
    const layer = labelled(dense(n, n, row(stack, t)), array.labels[1], array.labels[2]);
    return matrixSource(layer, array.labels[0]?.[t] ?? `${name}_${t + 1}`, base);
  });
}

function graphSource({ nodes, adjacency, directed }: Graph, name: string): Source {
  const edges = (): Edges => storedEdges(adjacency, { isSymmetric: !directed, keepsZeros: true });
  return { name, ids: nodes, isList: true, mayRepeat: directed, edges };
}

function listSource({ columns }: Table, name: string): Source {
  const field = `inputs.networks (${quote(name)})`;
  if (columns.length > 3) throw invalidInput(`${field} has row labels and 3 columns. Keep two nodes and a weight.`);
  const [from, to] = columns.slice(0, 2).map((column) => columnIds(column, field));
  const weights = columns[2] && columnNumbers(columns[2], field);
  const ids = [...new Set([...from, ...to])];
  const positions = positionsByLabel(axisOfLabels(ids, field));
  const edges = (): Edges => {
    const [i, j] = [from, to].map((ends) => Uint32Array.from(ends, (id) => Number(positions.get(id))));
    return { i, j, values: weights ? Float64Array.from(weights) : new Float64Array(i.length).fill(1) };
  };
  return { name, ids, isList: true, mayRepeat: true, edges };
}

function matrixSource({ data, labels }: LabelledArray, name: string, base: number): Source {
  const field = `inputs.networks (${quote(name)})`;
  const own = labels[0] ?? labels[1];
  const ids = own ?? consecutiveIds(base, data.rows);
  positionsByLabel(axisOfLabels(ids, field));
  requireSymmetry(data, ids, field);
  const edges = (): Edges => storedEdges(data, { isSymmetric: true, keepsZeros: false });
  return { name, ids, isPositional: !own, isList: false, mayRepeat: false, edges };
}

export const consecutiveIds = (base: number, count: number): string[] =>
  Array.from({ length: count }, (_, i) => String(base + i));

const isInteger = (id: string): boolean => /^(0|[1-9]\d{0,14})$/.test(id);

function chooseNodes(sources: Source[], settings: Settings, context: Context): string[] {
  const seen = new Set<string>();
  for (const { ids } of sources) for (const id of ids) seen.add(id);
  const named = [...seen];
  if (named.every(isInteger)) named.sort((a, b) => Number(a) - Number(b));
  const nodes = settings.n === null && settings.index_base === null ? named : numberedNodes(named, settings);
  if (nodes.length < 5) throw invalidInput(`inputs.networks must have at least 5 nodes; found ${nodes.length}.`);
  const partial = sources.filter(({ isList, ids }) => !isList && ids.length < nodes.length);
  const misfit = partial.find(({ isPositional }) => isPositional);
  if (misfit) {
    throw invalidInput(
      `inputs.networks (${quote(misfit.name)}) has ${misfit.ids.length} rows and no labels, but there are ` +
        `${nodes.length} nodes in all. Label its rows, or check its size and params.index_base.`,
    );
  }
  if (partial.length > 0) {
    const names = listSome(partial.map(({ name }) => name));
    context.warn(
      'unmatched_labels',
      `Some of the ${nodes.length} nodes are not in ${names}: they have no edges there.`,
    );
  }
  return nodes;
}

function numberedNodes(ids: string[], { n, index_base }: Settings): string[] {
  const base = index_base ?? 0;
  const end = base + (n ?? 1e7);
  const stray = ids.find((id) => !isInteger(id) || Number(id) < base || Number(id) >= end);
  if (stray === undefined) return consecutiveIds(base, n ?? Number(ids.at(-1)) + 1 - base);
  throw invalidInput(
    `inputs.networks has the node ${quote(stray)}, but params.n and params.index_base allow the integers from ` +
      `${base} to ${end - 1}. Correct them, or leave both out to take the ids as they come.`,
  );
}

function readNetwork(source: Source, positions: Map<string, number>, repeats: Settings['duplicate_edges']): Network {
  const places = Uint32Array.from(source.ids, (id) => Number(positions.get(id)));
  const edges = source.edges();
  const { i, j, values } = edges;
  const listed = source.mayRepeat && repeats === 'max' ? new Map<number, number>() : undefined;
  let [top, kept] = [Number.NEGATIVE_INFINITY, 0];
  for (let e = 0; e < values.length; e++) {
    const weight = values[e];
    const low = Math.min(places[i[e]], places[j[e]]);
    const high = Math.max(places[i[e]], places[j[e]]);
    top = Math.max(top, weight);
    if (low === high) continue;
    const earlier = listed?.get(low * positions.size + high);
    if (earlier === undefined) {
      listed?.set(low * positions.size + high, kept);
      i[kept] = low;
      j[kept] = high;
      values[kept++] = weight;
    } else if (Math.abs(weight) > Math.abs(values[earlier])) values[earlier] = weight;
  }
  return { name: source.name, top, isList: source.isList, edges: firstEdges(edges, kept) };
}
