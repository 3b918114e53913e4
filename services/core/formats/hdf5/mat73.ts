/** MATLAB's `save -v7.3`: one HDF5 member a variable, with its axes reversed. */
import { labelled, labelledArray, type Value } from '../../data/value.js';
import { fromColumnMajor } from '../binary/elements.js';
import { notNumeric } from '../binary/mat5.js';
import { checkShape, type ReadLimits } from '../limits.js';
import { readParts, type Unusable, unusable } from '../parts.js';
import type { Reading } from '../reading.js';
import { readCompressed } from './arrays.js';
import {
  attribute,
  datasetIn,
  type Group,
  holdsNumbers,
  holdsRecords,
  isDataset,
  type Member,
  memberOf,
  membersOf,
  readNumbers,
  shapeOf,
} from './members.js';

const NUMERIC_CLASS = /^(double|single|logical|u?int\d+)$/;
const OTHER_CLASSES: Record<string, string> = { cell: 'a cell array', struct: 'a struct', char: 'text' };

export function readMat73(root: Group, reading: Reading): Promise<Value> {
  const variables = membersOf(root).filter(([name]) => !name.startsWith('#'));
  return readParts(
    variables.map(([name, member]) => ({ name, read: () => readVariable(member, reading.limits) })),
    reading,
  );
}

function readVariable(member: Member, limits: ReadLimits): Value | Unusable {
  const className = String(attribute(member, 'MATLAB_class')[0] ?? (isDataset(member) ? 'double' : 'struct'));
  if (!NUMERIC_CLASS.test(className)) {
    return notNumeric(Object.hasOwn(OTHER_CLASSES, className) ? OTHER_CLASSES[className] : 'an object');
  }
  const stored = isDataset(member) ? member : memberOf(member, 'data');
  if (Number(attribute(member, 'MATLAB_empty')[0]) === 1 || !isDataset(stored)) return unusable('is empty');
  if (!holdsNumbers(stored)) return notNumeric(holdsRecords(stored) ? 'complex' : 'an object');
  if (isDataset(member)) {
    const shape = shapeOf(member).toReversed();
    checkShape(limits, shape);
    return labelledArray(shape, fromColumnMajor(readNumbers(member, limits), shape));
  }
  const shape = [Number(attribute(member, 'MATLAB_sparse')[0]), shapeOf(datasetIn(member, 'jc'))[0] - 1];
  return labelled(readCompressed(member, { byRows: false, shape }, limits, ['jc', 'ir', 'data']));
}
