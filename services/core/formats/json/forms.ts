/** What a JSON file stands for: our own forms of each value, and the layouts that pandas and NetworkX write. */
import { type Floats, floats, type Precision, toSparse, withPrecision } from '../../data/matrix.js';
import type { Collection, Document, Graph, LabelledArray, Labels, Value } from '../../data/value.js';
import { labelledArray } from '../../data/value.js';
import { quote, suggest } from '../../wording.js';
import { GraphBuilder } from '../graph.js';
import { checkLimit, checkShape, sizeOf } from '../limits.js';
import type { Reading } from '../reading.js';
import { unreadable } from '../refusals.js';
import { isMissing, parseNumber } from '../text/cells.js';
import { fieldOf, isFields, isText, listAt, wrongNode } from './nodes.js';
import { type Fields, type Node, plainJson } from './parser.js';
import { tableOfColumns, tableOfObjects, tableOfRows } from './tables.js';

const ARRAY_FIELDS = 'kind shape values row_labels column_labels further_labels precision sparse stored_zeros'.split(
  ' ',
);

export function valueOfJson(node: Node, reading: Reading): Value {
  if (Array.isArray(node)) {
    if (isFields(node[0])) return tableOfObjects(node, reading);
    const hasWords = Array.isArray(node[0]) && node[0].some((cell) => isText(cell) && numberOf(cell) === undefined);
    return hasWords || (isText(node[0]) && reading.kind === 'table')
      ? tableOfRows(
          node.map((row) => (Array.isArray(row) ? row : [row])),
          undefined,
          reading,
        )
      : nestedArray(node, undefined, 'float64', reading);
  }
  if (!isFields(node)) throw wrongNode('The JSON', 'a list of rows or an object', node);
  const kind = node.get('kind');
  if (kind === 'document') return documentOf(node);
  if (kind === 'collection') return collectionOf(node, reading);
  if (node.has('nodes') && (node.has('edges') || node.has('links'))) return graphOf(node, reading);
  if (Array.isArray(node.get('values'))) return arrayOf(node, reading);
  if (node.has('columns') && node.has('rows'))
    return tableOfRows(listAt(node, 'rows'), listAt(node, 'columns'), reading);
  if (node.has('columns') && node.has('data')) {
    const index = node.has('index') ? listAt(node, 'index') : undefined;
    return tableOfRows(listAt(node, 'data'), listAt(node, 'columns'), reading, index);
  }
  const data = node.get('data');
  if (Array.isArray(data) && (node.size === 1 || node.has('schema'))) return valueOfJson(data, reading);
  return tableOfColumns(node, reading);
}

function precisionIn(fields: Fields): Precision {
  const precision = fields.get('precision') ?? 'float64';
  if (precision === 'float32' || precision === 'float64') return precision;
  throw wrongNode('precision', '"float32" or "float64"', precision);
}

function arrayOf(fields: Fields, reading: Reading): LabelledArray {
  const unknown = [...fields.keys()].find((name) => !ARRAY_FIELDS.includes(name));
  if (unknown !== undefined) throw unreadable(`Unknown field ${quote(unknown)}. ${suggest(unknown, ARRAY_FIELDS)}`);
  const isLength = (size: Node): size is number => Number.isInteger(size) && Number(size) >= 0;
  const shape = fields.get('shape') == null ? undefined : listAt(fields, 'shape');
  if (shape && (shape.length === 0 || !shape.every(isLength))) throw wrongNode('shape', 'a list of lengths', shape);
  const array = nestedArray(listAt(fields, 'values'), shape?.map(Number), precisionIn(fields), reading);
  const given = [fields.get('row_labels'), fields.get('column_labels'), ...listAt(fields, 'further_labels', [])];
  const labels = given.map((node, axis) => labelsOf(node ?? null, axis, array.shape[axis]));
  const data = fields.get('sparse') === true ? sparseOf(array, listAt(fields, 'stored_zeros', [])) : array.data;
  return { ...array, data, labels: array.shape.map((_, axis) => labels[axis] ?? null) };
}

function sparseOf({ data }: LabelledArray, storedZeros: Node[]): LabelledArray['data'] {
  const stored = new Set(storedZeros.map(String));
  return toSparse(data, (value, i, j) => value !== 0 || (stored.size > 0 && stored.has(`${i},${j}`)));
}

function labelsOf(node: Node, axis: number, length: number | undefined): Labels {
  if (node === null) return null;
  const name = ['row_labels', 'column_labels'][axis] ?? `further_labels[${axis - 2}]`;
  if (length === undefined) throw unreadable(`${name} is given, but the values have no such axis.`);
  if (!Array.isArray(node) || node.some((label) => typeof label === 'object'))
    throw wrongNode(name, 'a list of texts', node);
  if (node.length !== length) throw unreadable(`${name} has ${node.length} entries for an axis of length ${length}.`);
  return node.map(String);
}

function numberOf(node: Node): number | undefined {
  if (node === null) return Number.NaN;
  if (isText(node)) return isMissing(node) ? Number.NaN : node.includes(',') ? undefined : parseNumber(node, 'point');
  return typeof node === 'object' ? undefined : Number(node);
}

function nestedArray(
  rows: Node[],
  declared: number[] | undefined,
  precision: Precision,
  reading: Reading,
): LabelledArray {
  const found: number[] = [];
  for (let level: Node = rows; Array.isArray(level); level = level[0]) found.push(level.length);
  const shape = declared ?? found;
  // Flat values fill a declared shape in row-major order.
  const nesting = found.length === 1 && found[0] === sizeOf(shape) && shape[0] > 0 && found[0] > 0 ? found : shape;
  checkShape(reading.limits, shape);
  if (nesting.some((length, axis) => length !== (found[axis] ?? length))) {
    throw unreadable(`shape is ${shape.join(' x ')}, but the values are ${found.join(' x ')}.`);
  }
  const values = floats(sizeOf(shape), precision);
  fill(values, 0, rows, nesting, []);
  return labelledArray(shape, values);
}

/** Copies the numbers under `node`, which lies at `position`, and returns the next free place. */
function fill(values: Floats, start: number, node: Node, shape: number[], position: number[]): number {
  const length = shape[position.length];
  if (!Array.isArray(node) || node.length !== length) {
    throw wrongNode(describePosition(position), `a list of ${length} values, like the first`, node);
  }
  let at = start;
  for (let k = 0; k < length; k++) {
    if (position.length + 1 < shape.length) {
      at = fill(values, at, node[k], shape, [...position, k]);
      continue;
    }
    const value = numberOf(node[k]);
    if (value === undefined) throw wrongNode(describePosition([...position, k]), 'a number or null', node[k]);
    values[at++] = value;
  }
  return at;
}

function describePosition(position: number[]): string {
  return position.map((index, axis) => `${['Row', 'column'][axis] ?? 'position'} ${index + 1}`).join(', ');
}

function graphOf(fields: Fields, reading: Reading): Graph {
  const builder = new GraphBuilder(reading);
  const idOf = (node: Node | undefined, where: string): string => {
    if (node === undefined || typeof node === 'object') throw wrongNode(where, 'a text or a number', node);
    return String(node);
  };
  const nodes = listAt(fields, 'nodes').map((node, k) => idOf(isFields(node) ? node.get('id') : node, `nodes[${k}]`));
  const repeated = nodes.find((name, k) => builder.addNode(name) !== k);
  if (repeated !== undefined) throw unreadable(`nodes lists ${quote(repeated)} twice. Keep one.`);
  const name = fields.has('edges') ? 'edges' : 'links';
  for (const [k, edge] of listAt(fields, name).entries()) {
    const parts = isFields(edge) ? ['source', 'target', 'weight'].map((key) => edge.get(key)) : [edge].flat();
    const ends = [0, 1].map((end) => idOf(parts[end], `Each end of ${name}[${k}]`));
    const unknown = ends.find((end) => builder.addNode(end) >= nodes.length);
    if (unknown !== undefined) throw unreadable(`${name}[${k}] names ${quote(unknown)}, which nodes does not list.`);
    const weight = parts[2] === undefined ? 1 : numberOf(parts[2]);
    if (weight === undefined) throw wrongNode(`The weight of ${name}[${k}]`, 'a number', parts[2]);
    builder.addEdge(ends[0], ends[1], weight);
  }
  const graph = builder.buildOn(
    nodes,
    reading.decide('directed', () => fields.get('directed') === true),
  );
  return { ...graph, adjacency: withPrecision(graph.adjacency, precisionIn(fields)) };
}

function collectionOf(fields: Fields, reading: Reading): Collection {
  const listed = listAt(fields, 'parts');
  checkLimit(reading.limits, 'maxParts', listed.length);
  const parts = listed.map((part, k) => {
    const [name, value] = [fieldOf(part, 'name'), fieldOf(part, 'value')];
    if (!isText(name) || value === undefined) throw wrongNode(`parts[${k}]`, 'an object with a name and a value', part);
    return { name, value: valueOfJson(value, reading) };
  });
  const main = fields.get('main') ?? null;
  if (main === null) return { kind: 'collection', parts };
  if (!isText(main) || !parts.some(({ name }) => name === main)) throw wrongNode('main', 'the name of a part', main);
  return { kind: 'collection', parts, main };
}

function documentOf(fields: Fields): Document {
  const document: Document = { kind: 'document', content: plainJson(fields.get('content') ?? null) };
  const given = fields.get('renditions');
  if (!isFields(given)) return document;
  const renditions = [...given].map(([format, rendition]) => {
    const [mediaType, text] = [fieldOf(rendition, 'mediaType'), fieldOf(rendition, 'text')];
    // The format and the type end up in the headers of a download, where a page or script has no place.
    const isInert =
      isText(mediaType) &&
      /^(text\/(plain|csv|xml|x-[\w-]+)|application\/(json|xml))(; ?charset=utf-8)?$/.test(mediaType);
    if (isInert && isText(text) && /^[\w-]+$/.test(format)) return [format, { mediaType, text }];
    throw wrongNode(`The rendition ${quote(format)}`, 'a text with a plain, XML or JSON mediaType', rendition);
  });
  return { ...document, renditions: Object.fromEntries(renditions) };
}
