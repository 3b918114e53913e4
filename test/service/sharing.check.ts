import { expect, test } from 'vitest';
import { startCluster } from '../support/service-cluster.js';
import { probe } from './api/samples.js';

// An idle solver is already asking the queue for a batch when it takes a run, and so may be handed its own offer.
test('the owner of a run leaves its offers to the others', async () => {
  const cluster = await startCluster({ probes: true });
  try {
    const [api] = await Promise.all([cluster.api(), cluster.solver(), cluster.solver(), cluster.solver()]);
    for (let round = 0; round < 4; round++) {
      const { metrics } = await api.run(probe({ tasks: 3, steps: 30, ms: 100 }));
      expect(metrics.pids).toHaveLength(3);
    }
  } finally {
    await cluster.stop();
  }
});
