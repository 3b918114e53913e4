/** Large .npy and .npz matrices, read without ever being whole in memory. */
import type { Floats } from '../../data/matrix.js';
import { DiskArray, rowBlocks, type StreamedArray, type StreamedMatrix } from '../../data/row-blocks.js';
import { unzip } from '../archive/unpack.js';
import { checkSparseShape } from '../compressed-sparse.js';
import { checkLabels } from '../labels.js';
import type { ReadLimits } from '../limits.js';
import type { Reading } from '../reading.js';
import type { Source } from '../source.js';
import { labelsEntry } from '../write/numpy.js';
import { NPY_MAGIC, openNpy, readNpy } from './npy.js';
import { labelsIn } from './npz.js';

const LABELS = [0, 1].map(labelsEntry);
const CSR = ['format', 'shape', 'indptr', 'indices', 'data'];

/**
 * Undefined unless the file is one matrix whose rows lie in order. The ordinary readers take all others, and say
 * what is wrong with them.
 */
export async function openStreamed(source: Source, reading: Reading): Promise<StreamedArray | undefined> {
  const start = source.read(0, 64).toString('latin1');
  if (start.startsWith(NPY_MAGIC)) {
    reading.confirmFormat('npy');
    return withLabels(openDense(source, reading.limits), new Map(), reading);
  }
  if (!/^PK.{28}\w+\.npy/s.test(start)) return undefined;
  const files = new Map((await unzip(source, reading)).map((file) => [file.name.replace(/\.npy$/, ''), file]));
  // SciPy marks its sparse arrays with `_is_array`.
  const names = [...files.keys()].filter((name) => ![...LABELS, '_is_array'].includes(name));
  const hasExactly = (wanted: string[]): boolean => String(names.toSorted()) === String(wanted.toSorted());
  reading.confirmFormat('npz');
  if (hasExactly(['values']))
    return withLabels(openDense(files.get('values') as Source, reading.limits), files, reading);
  return hasExactly(CSR) ? withLabels(openSparse(files, reading.limits), files, reading) : undefined;
}

function openDense(file: Source, limits: ReadLimits): StreamedMatrix | undefined {
  const { shape, values } = openNpy(file, limits) ?? {};
  return values?.length && shape?.length === 2 ? { sparse: false, rows: shape[0], cols: shape[1], values } : undefined;
}

function openSparse(files: Map<string, Source>, limits: ReadLimits): StreamedMatrix | undefined {
  const [format, shape, indptr] = CSR.slice(0, 3).map((name) => readNpy(files.get(name) as Source, limits));
  const [columns, values] = CSR.slice(3).map((name) => openNpy(files.get(name) as Source, limits)?.values);
  if (format.kind !== 'text' || format.values[0] !== 'csr') return undefined;
  if (shape.kind !== 'matrix' || indptr.kind !== 'matrix' || !values?.length || columns?.length !== values.length) {
    return undefined;
  }
  const [rows, cols] = checkSparseShape(shape.data.values, values.length, limits);
  const starts = indptr.data.values;
  const isAscending = starts.every(
    (start: number, i: number) => start >>> 0 === start && start >= (starts[i - 1] ?? 0),
  );
  if (starts.length !== rows + 1 || starts[0] !== 0 || starts[rows] !== values.length || !isAscending) return undefined;
  const indices = new DiskArray(Uint32Array, columns.length, (range, first) =>
    asIndices(columns.subarray(first, first + range.length), cols, range),
  );
  const matrix: StreamedMatrix = { sparse: true, rows, cols, indptr: new Uint32Array(starts), indices, values };
  return hasOrderedRows(matrix) ? matrix : undefined;
}

/** What is no column becomes `cols`, which is none either. */
function asIndices(numbers: Floats, cols: number, into: Uint32Array): void {
  for (let at = 0; at < into.length; at++) into[at] = numbers[at] >>> 0 === numbers[at] ? numbers[at] : cols;
}

function hasOrderedRows(matrix: StreamedMatrix): boolean {
  for (const { X } of rowBlocks(matrix)) {
    for (let i = 0; X.sparse && i < X.rows; i++) {
      for (let at = X.indptr[i], before = -1; at < X.indptr[i + 1]; before = X.indices[at++]) {
        if (X.indices[at] <= before || X.indices[at] >= X.cols) return false;
      }
    }
  }
  return true;
}

function withLabels(data: StreamedMatrix | undefined, files: Map<string, Source>, reading: Reading) {
  if (!data) return undefined;
  const shape = [data.rows, data.cols];
  const texts = [...files].filter(([name]) => LABELS.includes(name));
  const arrays = new Map(texts.map(([name, file]) => [name, readNpy(file, reading.limits)]));
  const array: StreamedArray = {
    kind: 'matrix',
    shape,
    data,
    labels: LABELS.map((name, axis) => labelsIn(arrays, name, shape[axis])),
  };
  // Refusing duplicates, as it does without options, the check reads nothing but the labels.
  checkLabels(array as Parameters<typeof checkLabels>[0], 'refuse', '', reading);
  return array;
}
