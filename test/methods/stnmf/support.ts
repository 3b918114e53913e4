import { row } from '../../../services/core/data/matrix.js';
import { labelledArray } from '../../../services/core/data/value.js';
import { runMethod } from '../../support/run-method.js';

/** Nested lists of any depth as an input; null is a missing cell. */
export function arrayInput(nested) {
  const shape = [];
  for (let level = nested; Array.isArray(level); level = level[0]) shape.push(level.length);
  return labelledArray(
    shape,
    Float64Array.from(nested.flat(Infinity), (value) => value ?? Number.NaN),
  );
}

export const simulate = ({ seed, ...cell }, precision = 'float64') =>
  runMethod('synthesize', {}, { model: 'simulated-cell', ...cell }, { seed, precision });

export const total = ({ data }) => data.values.reduce((a, b) => a + b);

/** For each planted subunit, the found one that is most like it. */
export function matchSubunits(planted, found) {
  return Array.from({ length: planted.shape[0] }, (_, p) => {
    const cosines = Array.from({ length: found.shape[0] }, (_, k) =>
      Math.abs(row(found.data, k).reduce((dot, value, at) => dot + value * row(planted.data, p)[at], 0)),
    );
    const cosine = Math.max(...cosines);
    return { index: cosines.indexOf(cosine), cosine };
  });
}
