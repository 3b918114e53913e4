import { expect, test } from 'vitest';
import { readDataset } from '../../../services/core/formats/index.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const read = async (filename) => (await readDataset(`../shared/data/nmfk/${filename}`, { filename })).value;

test('a file written by MATLAB gives the parts of its CSV', async () => {
  const fit = async (file) => runMethod('opnmf', { X: await read(file) }, { target_rank: 4, max_iter: 200 });
  expectClose((await fit('wtsi.mat')).artifacts.W, (await fit('wtsi.csv')).artifacts.W, { atol: 1e-9 });
});

test.each([{ update_meth: 'normalize' }, { update_meth: 'svd', svd_rank: 32 }])(
  "on the swimmer %j reaches the original's error and sparsity",
  async (params) => {
    const inputs = { X: await read('swimmer.csv.gz') };
    const { metrics } = await runMethod('opnmf', inputs, { target_rank: 17, max_iter: 2000, ...params });
    expect(metrics.relative_error).toBeLessThan(1.02 * 0.512);
    expectClose(metrics.sparsity, 0.816, { atol: 0.01 });
  },
);
