/** NumPy's .npz: named arrays, a SciPy sparse matrix, or one of ours with its labels. */
import { graphOfMatrix } from '../../data/convert.js';
import { type Dense, type Floats, precisionOf, type Sparse, toDense, toSparse } from '../../data/matrix.js';
import { fromTriplets, stackRows } from '../../data/rearrange.js';
import { type LabelledArray, type Labels, labelled, labelledArray, type Value } from '../../data/value.js';
import { quote } from '../../wording.js';
import { checkIndices, checkSparseShape, fromCompressed, inconsistent } from '../compressed-sparse.js';
import { repeatedLabels } from '../labels.js';
import type { ReadLimits } from '../limits.js';
import { readParts } from '../parts.js';
import type { Reading } from '../reading.js';
import { unreadable } from '../refusals.js';
import type { Source } from '../source.js';
import { labelsEntry } from '../write/numpy.js';
import { type NpyArray, readNpy, valueOfNpy } from './npy.js';

type Arrays = Map<string, NpyArray>;

export async function readNpz(files: readonly Source[], reading: Reading): Promise<Value> {
  const arrays: Arrays = new Map(files.map((file) => [file.name.slice(0, -4), readNpy(file, reading.limits)]));
  const names = [...arrays.keys()];
  const values = arrays.get('values');
  const isOurs = names.every((name) => /^(values|row_labels|column_labels|labels_\d+)$/.test(name));
  if (isOurs && values?.kind === 'matrix') return withLabels(values, arrays);
  if (['format', 'shape', 'data'].every((name) => arrays.has(name))) {
    const array = labelled(readSciPySparse(arrays, reading.limits));
    const nodes = labelsIn(arrays, 'nodes', array.shape[0]);
    if (!nodes || array.shape[0] !== array.shape[1] || repeatedLabels(nodes).length > 0)
      return withLabels(array, arrays);
    const graph = graphOfMatrix(labelled(array.data, nodes));
    const directed = graph.directed || (arrays.has('directed') && numbersIn(arrays, 'directed')[0] !== 0);
    return { ...graph, adjacency: array.data as Sparse, directed };
  }
  const parts = [...arrays].map(([name, array]) => ({ name, read: () => valueOfNpy(array) }));
  const network = sumoNetwork(arrays);
  if (!network) return readParts(parts, reading);
  return readParts([{ name: 'network', read: () => network }, ...parts], reading, 'network');
}

/** SUMO prepares a network as square layers `0`, `1`, … and their `samples`. Methods take it as one array. */
function sumoNetwork(arrays: Arrays): LabelledArray | undefined {
  const samples = arrays.get('samples');
  if (samples?.kind !== 'text') return undefined;
  const n = samples.values.length;
  const layers: Dense[] = [];
  for (let layer = arrays.get('0'); layer; layer = arrays.get(String(layers.length))) {
    if (layer.kind !== 'matrix' || String(layer.shape) !== `${n},${n}`) return undefined;
    layers.push(toDense(layer.data));
  }
  if (layers.length === 0) return undefined;
  return labelledArray([layers.length, n, n], stackRows(layers).values, [null, samples.values, samples.values]);
}

function withLabels(array: LabelledArray, arrays: Arrays): LabelledArray {
  return { ...array, labels: array.shape.map((length, axis) => labelsIn(arrays, labelsEntry(axis), length)) };
}

export function labelsIn(arrays: Arrays, name: string, length: number): Labels {
  const array = arrays.get(name);
  if (!array) return null;
  if (array.kind === 'unusable') throw unreadable(`${quote(name)} ${array.reason}.`);
  const labels = array.kind === 'text' ? array.values : Array.from(array.data.values, String);
  if (labels.length !== length)
    throw unreadable(`${name} has ${labels.length} entries for an axis of length ${length}.`);
  return labels;
}

function arrayIn(arrays: Arrays, name: string): LabelledArray {
  const array = arrays.get(name);
  if (array?.kind !== 'matrix') throw inconsistent(`it has no numbers under ${quote(name)}`);
  return array;
}

function numbersIn(arrays: Arrays, name: string): Floats {
  return arrayIn(arrays, name).data.values;
}

function readSciPySparse(arrays: Arrays, limits: ReadLimits): Sparse {
  const named = arrays.get('format');
  const format = named?.kind === 'text' ? named.values[0] : undefined;
  const values = numbersIn(arrays, 'data');
  const shape = checkSparseShape(numbersIn(arrays, 'shape'), values.length, limits);
  if (format === 'csr' || format === 'csc') {
    const [indptr, indices] = [numbersIn(arrays, 'indptr'), numbersIn(arrays, 'indices')];
    return fromCompressed({ byRows: format === 'csr', shape, indptr, indices, values }, limits);
  }
  const locate =
    format === 'coo' ? coordinates : format === 'bsr' ? blockCells : format === 'dia' ? diagonalCells : null;
  if (!locate) throw inconsistent(`its format is ${quote(format)}`);
  const cells = locate(arrays, shape, limits);
  if (cells.i.length !== cells.values.length || cells.j.length !== cells.i.length)
    throw inconsistent('its arrays differ in length');
  checkIndices(cells.i, cells.i.length, shape[0]);
  checkIndices(cells.j, cells.j.length, shape[1]);
  const A = fromTriplets(shape[0], shape[1], cells, precisionOf({ values }));
  // Blocks and diagonals are padded with zeros that nobody observed.
  return format === 'coo' ? A : toSparse(A);
}

interface Cells {
  i: ArrayLike<number>;
  j: ArrayLike<number>;
  values: ArrayLike<number>;
}

function coordinates(arrays: Arrays): Cells {
  const values = numbersIn(arrays, 'data');
  if (!arrays.has('coords')) return { i: numbersIn(arrays, 'row'), j: numbersIn(arrays, 'col'), values };
  const both = numbersIn(arrays, 'coords');
  return { i: both.subarray(0, values.length), j: both.subarray(values.length), values };
}

/** Block k fills the cells of a height x width tile, which a CSR pattern over the tiles places. */
function blockCells(arrays: Arrays, [rows, cols]: number[], limits: ReadLimits): Cells {
  const {
    shape: [count, height, width],
    data,
  } = arrayIn(arrays, 'data');
  const [indptr, indices] = [numbersIn(arrays, 'indptr'), numbersIn(arrays, 'indices')];
  const blocks = new Float64Array(count);
  fromCompressed({ byRows: true, shape: [rows / height, cols / width], indptr, indices, values: blocks }, limits);
  const tileRow = new Uint32Array(count);
  for (let row = 0; row + 1 < indptr.length; row++) tileRow.fill(row, indptr[row], indptr[row + 1]);
  const values = data.values.subarray(0, indptr[indptr.length - 1] * height * width);
  const blockOf = (at: number): number => Math.floor(at / (height * width));
  return {
    i: Float64Array.from(values, (_, at) => tileRow[blockOf(at)] * height + (Math.floor(at / width) % height)),
    j: Float64Array.from(values, (_, at) => indices[blockOf(at)] * width + (at % width)),
    values,
  };
}

/** Entry (k, j) of `data` is the cell (j - offsets[k], j), where the matrix has one. */
function diagonalCells(arrays: Arrays, [rows, cols]: number[]): Cells {
  const { data } = arrayIn(arrays, 'data');
  const offsets = numbersIn(arrays, 'offsets');
  if (offsets.length !== data.rows) throw inconsistent('its arrays differ in length');
  const cells = { i: [] as number[], j: [] as number[], values: [] as number[] };
  for (const [k, offset] of offsets.entries()) {
    for (let j = Math.max(0, offset); j < Math.min(data.cols, cols, rows + offset); j++) {
      cells.i.push(j - offset);
      cells.j.push(j);
      cells.values.push(data.values[k * data.cols + j]);
    }
  }
  return cells;
}
