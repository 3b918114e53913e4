import { invalidInput } from '../../../../core/errors.js';
import { defineSpec, storedBytes } from '../../../contract/spec.js';
import { examplePictures } from '../example.js';

const LONGEST_SHORT_SIDE = 2048;

export const effectiveRankSpec = defineSpec({
  name: 'effective-rank',
  summary: 'The effective and nuclear rank of any matrix, and the overlap of its rows',
  description: 'The measures that deep-nmf records and penalises, taken from all singular values of a given matrix.',
  inputs: { X: { kind: 'matrix', description: `Of any sign, with a shorter side of at most ${LONGEST_SHORT_SIDE}.` } },
  params: {},
  artifacts: { singular_values: 'In descending order.' },
  metrics: {
    effective_rank: 'The exponential of the entropy of the singular values; 0 for a matrix of zeros.',
    nuclear_rank: 'Their sum over the largest; 0 for a matrix of zeros.',
    cosine_overlap: '‖ĤĤᵀ − I‖² for the rows at unit length, Ĥ: 0 if they are orthogonal.',
  },
  figures: { singular_values: 'The singular values by position.' },

  resolve({ inputs: { X } }) {
    if (Math.min(...X.shape) <= LONGEST_SHORT_SIDE) return undefined;
    throw invalidInput(
      `inputs.X is ${X.shape.join(' x ')}, but all singular values can be found only up to a shorter side of ${LONGEST_SHORT_SIDE}. Take a sample of its rows.`,
    );
  },

  memory({ inputs: { X } }) {
    const side = Math.min(...X.shape);
    return storedBytes(X, X.precision) + 32 * X.shape[0] * X.shape[1] + 64 * side * side;
  },

  example: () => ({ inputs: { X: examplePictures() }, params: {} }),
});
