/** One kind of value serving as another. */
import { column, type Sparse, toDense, toSparse } from './matrix.js';
import { transpose } from './rearrange.js';
import { type Graph, type LabelledArray, labelled, labelsOrPositions, type Table } from './value.js';

export function isSymmetric(A: Sparse): boolean {
  const T = transpose(A);
  return (
    A.rows === A.cols &&
    A.indptr.every((start, i) => start === T.indptr[i]) &&
    A.indices.every((j, at) => j === T.indices[at] && A.values[at] === T.values[at])
  );
}

/** A square matrix as an adjacency matrix. */
export function graphOfMatrix(array: LabelledArray): Graph {
  const adjacency = toSparse(array.data);
  const nodes = array.labels[0] ?? labelsOrPositions(array, 1);
  return { kind: 'graph', nodes, adjacency, directed: !isSymmetric(adjacency) };
}

export function matrixOfGraph({ adjacency, nodes }: Graph): LabelledArray {
  return labelled(adjacency, nodes, nodes);
}

/** A vector or matrix as a table. Row labels become a first column, `label`. */
export function tableOfMatrix(array: LabelledArray): Table {
  const A = toDense(array.data);
  const names = array.shape.length === 1 ? ['value'] : labelsOrPositions(array, 1);
  const columns = names.map((name, j) => ({
    name,
    values: Array.from(column(A, j), (value) => (Number.isNaN(value) ? null : value)),
  }));
  const [rowLabels] = array.labels;
  return { kind: 'table', columns: rowLabels ? [{ name: 'label', values: rowLabels }, ...columns] : columns };
}
