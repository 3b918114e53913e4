import { expect } from 'vitest';

export const CSV = 'gene,a,b,c\ng1,1,2,3\ng2,4,5,6.5\n';
export const MATRIX = {
  shape: [2, 3],
  values: [
    [1, 2, 3],
    [4, 5, 6.5],
  ],
  row_labels: ['g1', 'g2'],
  column_labels: ['a', 'b', 'c'],
};

export const probe = (params = {}, more = {}) => ({ method: 'probe', params, ...more });

/** Runs until it is cancelled. */
export const endless = (more = {}) => probe({ steps: 1_000_000, ms: 10 }, more);

export const problem = (status, code, detail = /./) => ({
  status,
  body: { status, code, detail: expect.stringMatching(detail) },
});
