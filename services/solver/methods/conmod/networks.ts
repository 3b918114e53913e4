/** Networks in any of their forms, as edges between one set of nodes. */
import { tableOfMatrix } from '../../../core/data/convert.js';
import { dense, forEachStored, type Matrix, row, toDense } from '../../../core/data/matrix.js';
import { mergeSparse, transpose } from '../../../core/data/rearrange.js';
import { type Graph, type LabelledArray, labelled, type Table, type Value } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome, quote } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { Named } from '../../contract/inputs.js';
import type { Params } from '../../contract/params.js';
import { extent } from '../../numerics/statistics/order.js';
import { axisOfLabels, positionsByLabel } from '../shared/align.js';
import { columnIds, columnNumbers } from '../shared/columns.js';
import { isEdgeList, type NETWORK_PARAMS } from './params.js';

type Settings = Params<typeof NETWORK_PARAMS>;
type Visit = (weight: number, i: number, j: number) => void;

/** A network over its own `ids`. */
interface Source {
  name: string;
  ids: readonly string[];
  /** Whether it is a matrix without labels, whose ids are only positions. */
  isPositional?: boolean;
  isList: boolean;
  /** Whether a pair may be visited twice. */
  mayRepeat: boolean;
  forEachEdge(visit: Visit): void;
}

export interface Network {
  name: string;
  /** The largest weight, with its sign and with self-loops. */
  top: number;
  /** In an edge list a negative weight counts by its size, and in a matrix as 0. */
  isList: boolean;
  /** i < j. A pair repeats only under `duplicate_edges: "sum"`. */
  edges: { i: number[]; j: number[]; values: number[] };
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
  const forEachEdge = (visit: Visit): void =>
    forEachStored(adjacency, (weight, i, j) => {
      if (directed || i <= j) visit(weight, i, j);
    });
  return { name, ids: nodes, isList: true, mayRepeat: directed, forEachEdge };
}

function listSource({ columns }: Table, name: string): Source {
  const field = `inputs.networks (${quote(name)})`;
  if (columns.length > 3) throw invalidInput(`${field} has row labels and 3 columns. Keep two nodes and a weight.`);
  const [from, to] = columns.slice(0, 2).map((column) => columnIds(column, field));
  const weights = columns[2] && columnNumbers(columns[2], field);
  const ids = [...new Set([...from, ...to])];
  const positions = positionsByLabel(axisOfLabels(ids, field));
  const forEachEdge = (visit: Visit): void => {
    for (const [e, id] of from.entries())
      visit(weights?.[e] ?? 1, Number(positions.get(id)), Number(positions.get(to[e])));
  };
  return { name, ids, isList: true, mayRepeat: true, forEachEdge };
}

function matrixSource({ data, labels }: LabelledArray, name: string, base: number): Source {
  const field = `inputs.networks (${quote(name)})`;
  const own = labels[0] ?? labels[1];
  const ids = own ?? consecutiveIds(base, data.rows);
  positionsByLabel(axisOfLabels(ids, field));
  requireSymmetry(data, ids, field);
  const forEachEdge = (visit: Visit): void =>
    forEachStored(data, (weight, i, j) => {
      if (i <= j && weight !== 0) visit(weight, i, j);
    });
  return { name, ids, isPositional: !own, isList: false, mayRepeat: false, forEachEdge };
}

/** Up to the rounding that a computed correlation matrix has. */
export function requireSymmetry(A: Matrix, ids: readonly string[], field: string): void {
  const [least, most] = extent(A.values);
  const tolerance = 1e-6 * Math.max(most, -least);
  const refuseGap = (gap: number, i: number, j: number): void => {
    if (Math.abs(gap) <= tolerance) return;
    throw invalidInput(
      `${field} is not symmetric: the two weights between ${quote(ids[i])} and ${quote(ids[j])} differ by ` +
        `${Math.abs(gap)}. Symmetrise it, and keep its rows and columns in one order.`,
    );
  };
  if (A.sparse)
    forEachStored(
      mergeSparse(A, transpose(A), (a, b) => a - b),
      refuseGap,
    );
  else forEachStored(A, (weight, i, j) => refuseGap(weight - A.values[j * A.cols + i], i, j));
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
  const places = source.ids.map((id) => Number(positions.get(id)));
  const edges: Network['edges'] = { i: [], j: [], values: [] };
  const listed = source.mayRepeat && repeats === 'max' ? new Map<number, number>() : undefined;
  let top = Number.NEGATIVE_INFINITY;
  source.forEachEdge((weight, from, to) => {
    top = Math.max(top, weight);
    if (from === to) return;
    const i = Math.min(places[from], places[to]);
    const j = Math.max(places[from], places[to]);
    const earlier = listed?.get(i * positions.size + j);
    if (earlier === undefined) {
      listed?.set(i * positions.size + j, edges.values.length);
      edges.i.push(i);
      edges.j.push(j);
      edges.values.push(weight);
    } else if (Math.abs(weight) > Math.abs(edges.values[earlier])) edges.values[earlier] = weight;
  });
  return { name: source.name, top, isList: source.isList, edges };
}
