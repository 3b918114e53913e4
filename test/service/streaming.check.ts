import { expect, onTestFinished, test } from 'vitest';
import { uploadMatrix } from '../../bench/support/over-http.js';
import { Factord } from '../../clients/typescript/index.js';
import { planted } from '../support/planted.js';
import { startCluster } from '../support/service-cluster.js';

test('a matrix larger than the solver is streamed, survives a kill, and gives the loss that it gives in memory', async () => {
  const cluster = await startCluster({ flags: { 'lease-seconds': 3, 'checkpoint-seconds': 0.1 } });
  onTestFinished(cluster.stop);
  const [api, small] = await Promise.all([cluster.api(), cluster.solver({ 'memory-mb': 90 })]);
  const X = await uploadMatrix(new Factord({ url: api.url }), planted(12_000, 1200, 3).X);
  const request = { method: 'nmf', inputs: { X }, params: { n_components: 3, tol: 0, max_iter: 60 }, seed: 1 };
  const undisturbed = await api.run(request);
  expect(undisturbed).toMatchObject({ status: 'succeeded', params: { stream: true } });

  const { id } = await api.start(request);
  await api.when(id, ({ progress }) => progress.fraction > 0.1);
  await small.stop('SIGKILL');
  await cluster.solver({ 'memory-mb': 1000 });
  expect(await api.ended(id)).toMatchObject({ status: 'succeeded', attempts: 2 });
  const [first, second] = await Promise.all(
    [undisturbed.id, id].map((run) => api.bytes(`/v1/runs/${run}/artifacts/W?format=npy`)),
  );
  expect(first.equals(second)).toBe(true);

  const inMemory = await api.run(request);
  expect(inMemory.params.stream).toBe(false);
  expect(inMemory.metrics.reconstruction_err / undisturbed.metrics.reconstruction_err).toBeCloseTo(1, 8);
});
