/** Between plain lists and the values that methods take and give. */
import { labelledArray } from '../../services/core/data/value.js';
import { matrixInput } from './reference.js';

/** Nested lists of three levels as an input; null is a missing cell. */
export const stackInput = (layers) =>
  labelledArray([layers.length, layers[0].length, layers[0][0].length], matrixInput(layers.flat()).data.values);

export const cells = (table, name) => table.columns.find((column) => column.name === name).values;

export const numbers = (artifact) => Array.from(artifact.data.values);
