import { forEachStored, precisionOf, type Sparse } from '../../data/matrix.js';
import { type Collection, type Graph, type LabelledArray, rowCount, type Table, type Value } from '../../data/value.js';
import { edgesOf } from './edges.js';
import { numberSpeller, spellRow } from './numbers.js';

/** JSON has no infinity, but every parser rounds this number to it. */
const SPELLINGS = { missing: 'null', infinity: '1e999' };
const spellDouble = numberSpeller(SPELLINGS);
const spellCell = (cell: unknown): string => (typeof cell === 'number' ? spellDouble(cell) : JSON.stringify(cell));

/** `,"name":value` for each field that is defined. */
function moreFields(fields: object): string {
  const text = JSON.stringify(fields).slice(1, -1);
  return text && `,${text}`;
}

export function* jsonPieces(value: Value): Generator<string> {
  if (value.kind === 'matrix') yield* arrayPieces(value);
  else if (value.kind === 'table') yield* tablePieces(value);
  else if (value.kind === 'graph') yield* graphPieces(value);
  else if (value.kind === 'collection') yield* collectionPieces(value);
  else yield JSON.stringify(value);
}

function* arrayPieces({ shape, data, labels }: LabelledArray): Generator<string> {
  const spell = numberSpeller(SPELLINGS, data);
  yield `{"shape":${JSON.stringify(shape)},"values":[`;
  for (let i = 0; i < data.rows; i++) yield `${i ? ',' : ''}${nest(spellRow(data, i, spell), shape.slice(1))}`;
  const fields = {
    row_labels: labels[0] ?? null,
    column_labels: labels[1] ?? null,
    further_labels: shape.length > 2 ? labels.slice(2) : undefined,
    precision: precisionOf(data) === 'float32' ? 'float32' : undefined,
    sparse: data.sparse || undefined,
    stored_zeros: data.sparse ? storedZeros(data) : undefined,
  };
  yield `]${moreFields(fields)}}`;
}

function nest(cells: string[], shape: number[]): string {
  if (shape.length === 0) return cells[0];
  if (shape.length === 1) return `[${cells.join(',')}]`;
  const size = cells.length / shape[0];
  const slices = Array.from({ length: shape[0] }, (_, k) => cells.slice(k * size, (k + 1) * size));
  return `[${slices.map((slice) => nest(slice, shape.slice(1))).join(',')}]`;
}

/** A stored zero is an observation where unstored cells count as missing. */
function storedZeros(A: Sparse): number[][] | undefined {
  const cells: number[][] = [];
  forEachStored(A, (value, i, j) => {
    if (value === 0) cells.push([i, j]);
  });
  return cells.length > 0 ? cells : undefined;
}

function* tablePieces(table: Table): Generator<string> {
  yield `{"columns":${JSON.stringify(table.columns.map(({ name }) => name))},"rows":[`;
  for (let i = 0; i < rowCount(table); i++) {
    yield `${i ? ',' : ''}[${table.columns.map(({ values }) => spellCell(values[i] ?? null)).join(',')}]`;
  }
  yield ']}';
}

function* graphPieces(graph: Graph): Generator<string> {
  const { nodes, directed, adjacency } = graph;
  const precision = precisionOf(adjacency) === 'float32' ? 'float32' : undefined;
  yield `{"kind":"graph"${moreFields({ directed, precision, nodes })},"edges":[`;
  let separator = '';
  for (const edge of edgesOf(graph)) {
    yield `${separator}[${edge.map(spellCell).join(',')}]`;
    separator = ',';
  }
  yield ']}';
}

function* collectionPieces({ parts, main }: Collection): Generator<string> {
  yield `{"kind":"collection"${moreFields({ main })},"parts":[`;
  for (const [k, { name, value }] of parts.entries()) {
    yield `${k ? ',' : ''}{"name":${JSON.stringify(name)},"value":`;
    yield* jsonPieces(value);
    yield '}';
  }
  yield ']}';
}
