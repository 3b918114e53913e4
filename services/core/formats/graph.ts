/** A graph from its edges, in whatever file they were listed. */
import { fromTriplets } from '../data/rearrange.js';
import type { Graph } from '../data/value.js';
import { listSome, quote } from '../wording.js';
import { findColumn } from './columns.js';
import { warnOfDates, warnOfLookalikes } from './labels.js';
import { checkLimit } from './limits.js';
import type { Reading } from './reading.js';
import { unreadable } from './refusals.js';

export const SOURCE_NAME = /^(source|src|from|head|start)([ _.-]?(node|vertex)?[ _.-]?(id|name)?)$/i;
export const TARGET_NAME = /^(target|tgt|dst|dest|destination|to|tail|end)([ _.-]?(node|vertex)?[ _.-]?(id|name)?)$/i;
const WEIGHT_NAME = /^(.*[ _.-])?(weights?|w|score|value|strength|count|similarity)$/i;

export interface EdgeColumns {
  source: number;
  target: number;
  weight: number | undefined;
}

/** `names` is empty without a header. `holdsNumbers` tells whether a column can be the weights. */
export function findEdgeColumns(
  names: readonly string[],
  width: number,
  holdsNumbers: (column: number) => boolean,
  reading: Reading,
): EdgeColumns {
  // An unnamed first column is the row counter of pandas or R.
  const columns = Array.from({ length: width }, (_, j) => j).slice(Number(names[0] === '' && width > 2));
  if (columns.length < 2) throw unreadable('An edge list needs two columns of nodes; found one. Check the delimiter.');
  const named = [SOURCE_NAME, TARGET_NAME].map((pattern) => names.findIndex((name) => pattern.test(name)));
  const [source, target] = named.includes(-1) ? columns : named;
  const others = columns.filter((j) => j !== source && j !== target);
  const given = reading.option('weight_column');
  let weight = others.find((j) => WEIGHT_NAME.test(names[j] ?? ''));
  if (given !== undefined) weight = given === 'none' ? undefined : findColumn('weight_column', given, names, width);
  else if (others.length === 1 && holdsNumbers(others[0])) weight = others[0];
  const nameOf = (j: number): string => names[j] ?? String(j + 1);
  reading.detected.weight_column = weight === undefined ? 'none' : nameOf(weight);
  if (given === undefined && weight === undefined && others.length > 0) {
    const unused = listSome(others.map(nameOf));
    reading.warn('unused_columns', `Each edge has weight 1, and columns ${unused} were not used. See weight_column.`);
  }
  return { source, target, weight };
}

export class GraphBuilder {
  private readonly positions = new Map<string, number>();
  private readonly sources: number[] = [];
  private readonly targets: number[] = [];
  private readonly weights: number[] = [];

  constructor(private readonly reading: Reading) {}

  addNode(name: string): number {
    let position = this.positions.get(name);
    if (position === undefined) {
      position = this.positions.size;
      checkLimit(this.reading.limits, 'maxAxisLength', position + 1);
      this.positions.set(name, position);
    }
    return position;
  }

  addEdge(source: string, target: string, weight: number): void {
    this.sources.push(this.addNode(source));
    this.targets.push(this.addNode(target));
    checkLimit(this.reading.limits, 'maxCells', this.weights.push(weight));
  }

  /** For a list of edges alone: integer ids are put in ascending order, others stay in order of first mention. */
  build(): Graph {
    if (this.weights.length === 0) throw unreadable('The file lists no edges.');
    const directed = this.reading.decide('directed', () => false);
    const nodes = this.orderNodes([...this.positions.keys()]);
    warnOfDates(nodes, 'nodes', this.reading);
    warnOfLookalikes(nodes, this.reading);
    return this.buildOn(nodes, directed);
  }

  private orderNodes(names: string[]): string[] {
    const base = this.reading.option('index_base');
    const stray = names.find((name) => !/^(0|[1-9]\d{0,14})$/.test(name) || Number(name) < (base ?? 0));
    if (stray !== undefined) {
      if (base === undefined) return names;
      throw unreadable(`With index_base=${base} each node is an integer from ${base} up; found ${quote(stray)}.`);
    }
    const ids = Float64Array.from(names, Number).sort();
    if (base === undefined) return Array.from(ids, String);
    const count = ids[ids.length - 1] - base + 1;
    checkLimit(this.reading.limits, 'maxAxisLength', count);
    return Array.from({ length: count }, (_, k) => String(base + k));
  }

  /** `nodes` holds every node that was added. */
  buildOn(nodes: readonly string[], directed: boolean): Graph {
    const rank = new Uint32Array(this.positions.size);
    for (const [k, name] of nodes.entries()) rank[this.positions.get(name) ?? -1] = k;
    const from = Uint32Array.from(this.sources, (node) => rank[node]);
    const to = Uint32Array.from(this.targets, (node) => rank[node]);
    const lower = directed ? from : from.map((node, e) => Math.min(node, to[e]));
    const upper = directed ? to : from.map((node, e) => Math.max(node, to[e]));
    const [i, j, values]: number[][] = [[], [], []];
    for (const [e, weight] of this.mergeRepeats(nodes, lower, upper)) {
      i.push(lower[e]);
      j.push(upper[e]);
      values.push(weight);
      if (directed || lower[e] === upper[e]) continue;
      i.push(upper[e]);
      j.push(lower[e]);
      values.push(weight);
    }
    return { kind: 'graph', nodes, directed, adjacency: fromTriplets(nodes.length, nodes.length, { i, j, values }) };
  }

  /** One edge of each pair, with the weight that the pair gets. */
  private *mergeRepeats(nodes: readonly string[], i: Uint32Array, j: Uint32Array): Generator<[number, number]> {
    const { weights, reading } = this;
    const rule = reading.decide('duplicate_edges', () => 'max');
    const order = i.map((_, e) => e).sort((a, b) => i[a] - i[b] || j[a] - j[b]);
    let conflict: string | undefined;
    for (let k = 0; k < order.length; ) {
      const e = order[k];
      let weight = weights[e];
      for (k++; k < order.length && i[order[k]] === i[e] && j[order[k]] === j[e]; k++) {
        const other = weights[order[k]];
        const pair = (): string => `${quote(nodes[i[e]])} and ${quote(nodes[j[e]])}`;
        if (rule === 'refuse') throw unreadable(`The edge between ${pair()} is listed twice. See duplicate_edges.`);
        if (other !== weight) conflict ??= pair();
        weight = rule === 'sum' ? weight + other : Math.abs(other) > Math.abs(weight) ? other : weight;
      }
      yield [e, weight];
    }
    if (conflict && reading.option('duplicate_edges') === undefined) {
      reading.warn(
        'repeated_edges',
        `Some pairs, such as ${conflict}, are listed with different weights; the larger was kept. ` +
          'Pass duplicate_edges=sum to add them, or directed=true if their order matters.',
      );
    }
  }
}
