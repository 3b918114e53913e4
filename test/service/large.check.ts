/** Needs about 10 GB of memory and 5 GB of disk. */
import { expect, onTestFinished, test } from 'vitest';
import { startService } from '../support/service.js';
import { probe } from './api/samples.js';

test('an array of over 2 GiB is stored as a result, read as an input, stored again and downloaded', async () => {
  const length = 2 ** 28 + 1000;
  const service = await startService({ probes: true });
  onTestFinished(service.stop);
  const first = await service.run(probe({ padding: length }));
  const second = await service.run(probe({}, { inputs: { X: `${first.id}/padding` } }));
  expect(second).toMatchObject({ error: null, artifacts: [{}, { shape: [length, 1], non_zeros: length }] });

  let [bytes, tail] = [0, Buffer.alloc(0)];
  for await (const chunk of (await service.request(`/v1/runs/${second.id}/artifacts/X?format=npy`)).body) {
    bytes += chunk.length;
    tail = Buffer.concat([tail, chunk.subarray(-8)]).subarray(-8);
  }
  expect([bytes, tail.readDoubleLE()]).toEqual([128 + 8 * length, 1 / 3]);
});
