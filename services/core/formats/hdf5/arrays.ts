import type { Sparse } from '../../data/matrix.js';
import { type LabelledArray, labelled, labelledArray } from '../../data/value.js';
import { fromCompressed } from '../compressed-sparse.js';
import { checkShape, type ReadLimits } from '../limits.js';
import {
  attribute,
  datasetIn,
  holdsNumbers,
  isDataset,
  type Member,
  readIndices,
  readNumbers,
  shapeOf,
} from './members.js';

/** `names` are those of the datasets with the pointers, the indices and the values. */
export function readCompressed(
  group: Member,
  layout: { byRows: boolean; shape: ArrayLike<number> },
  limits: ReadLimits,
  names = ['indptr', 'indices', 'data'],
): Sparse {
  const [indptr, indices, values] = names.map((name) => datasetIn(group, name));
  return fromCompressed(
    {
      ...layout,
      indptr: readIndices(indptr, limits),
      indices: readIndices(indices, limits),
      values: readNumbers(values, limits),
    },
    limits,
  );
}

function sparseFormat(member: Member): string | undefined {
  const [format] = [...attribute(member, 'encoding-type'), ...attribute(member, 'h5sparse_format')];
  return /^(csr|csc)/.exec(String(format))?.[1];
}

/** Whether `member` is a dataset of numbers, or a sparse matrix as AnnData encodes it. */
export function isArray(member: Member): boolean {
  return isDataset(member) ? holdsNumbers(member) : sparseFormat(member) !== undefined;
}

export function readArray(member: Member, limits: ReadLimits): LabelledArray {
  if (isDataset(member)) {
    checkShape(limits, shapeOf(member));
    return labelledArray(shapeOf(member), readNumbers(member, limits));
  }
  const shape = [...attribute(member, 'shape'), ...attribute(member, 'h5sparse_shape')].map(Number);
  return labelled(readCompressed(member, { byRows: sparseFormat(member) === 'csr', shape }, limits));
}
