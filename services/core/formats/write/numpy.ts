/** .npy and .npz without pickles. A sparse .npz has SciPy's entries, so `scipy.sparse.load_npz` opens it. */
import { type Floats, floats, type Matrix, precisionOf } from '../../data/matrix.js';
import type { Graph, LabelledArray } from '../../data/value.js';
import { NPY_MAGIC } from '../binary/npy.js';
import { binaryChunks, type Chunks } from './chunks.js';
import { zipEntries } from './zip.js';

/** The entry of an .npz that holds the labels of `axis`. */
export function labelsEntry(axis: number): string {
  return ['row_labels', 'column_labels'][axis] ?? `labels_${axis}`;
}

function npy(type: string, shape: readonly number[], data: Iterable<ArrayBufferView>): Chunks {
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${sizes}), }`;
  const length = 64 * Math.ceil((fields.length + 11) / 64);
  const header = Buffer.from(`${NPY_MAGIC}\x01\0\0\0${fields}`.padEnd(length - 1).concat('\n'), 'latin1');
  header.writeUInt16LE(length - 10, 8);
  function* pieces(): Generator<ArrayBufferView> {
    yield header;
    yield* data;
  }
  return binaryChunks(pieces());
}

const floatType = (values: Floats): string => `<f${values.BYTES_PER_ELEMENT}`;

function* denseValues(A: Matrix): Generator<Floats> {
  if (!A.sparse) return yield A.values;
  for (let i = 0; i < A.rows; i++) {
    const row = floats(A.cols, precisionOf(A));
    for (let at = A.indptr[i]; at < A.indptr[i + 1]; at++) row[A.indices[at]] = A.values[at];
    yield row;
  }
}

export function npyChunks({ shape, data }: LabelledArray): Chunks {
  return npy(floatType(data.values), shape, denseValues(data));
}

function textNpy(texts: readonly string[]): Chunks {
  const width = texts.reduce((longest, text) => Math.max(longest, text.length), 1);
  const points = new Uint32Array(texts.length * width);
  for (const [k, text] of texts.entries()) {
    let at = k * width;
    for (const character of text) points[at++] = character.codePointAt(0) ?? 0;
  }
  return npy(`<U${width}`, [texts.length], [points]);
}

function numberEntries(array: LabelledArray): Record<string, Chunks> {
  const { data, shape } = array;
  if (!data.sparse || shape.length !== 2) return { values: npyChunks(array) };
  const indexType = data.values.length < 2 ** 31 ? '<i4' : '<u4';
  return {
    format: npy('|S3', [], [Buffer.from('csr')]),
    shape: npy('<i8', [2], [BigInt64Array.from(shape, BigInt)]),
    indptr: npy(indexType, [data.indptr.length], [data.indptr]),
    indices: npy(indexType, [data.indices.length], [data.indices]),
    data: npy(floatType(data.values), [data.values.length], [data.values]),
  };
}

function npz(entries: Record<string, Chunks>): Chunks {
  // Floats hardly shrink, and deflating them would take longer than sending them.
  return zipEntries(
    Object.entries(entries).map(([name, chunks]) => ({ name: `${name}.npy`, chunks, compress: false })),
  );
}

export function arrayNpzChunks(array: LabelledArray): Chunks {
  const labels = array.labels.flatMap((texts, axis) => (texts ? [[labelsEntry(axis), textNpy(texts)]] : []));
  return npz({ ...numberEntries(array), ...Object.fromEntries(labels) });
}

export function graphNpzChunks({ nodes, adjacency, directed }: Graph): Chunks {
  return npz({
    ...numberEntries({ kind: 'matrix', shape: [nodes.length, nodes.length], data: adjacency, labels: [] }),
    nodes: textNpy(nodes),
    directed: npy('|b1', [], [Uint8Array.of(Number(directed))]),
  });
}
