import { expect, test } from 'vitest';
import { blobFiles } from '../../support/service-cluster.js';
import { until } from '../../support/service-process.js';
import { probe } from './samples.js';

export function testTasks(service) {
  async function outcome(params, threads) {
    const { id, status, error, warnings } = await service.run(probe(params, { seed: 3, threads }));
    expect([status, error]).toEqual(['succeeded', null]);
    const { items } = await service.get(`/v1/runs/${id}/losses`);
    const { values } = await service.get(`/v1/runs/${id}/artifacts/x`);
    return { values, warnings, losses: items.map(({ seconds: _, ...point }) => point) };
  }

  test.each([
    { tasks: 9, steps: 3, ms: 2 },
    { tasks: 4, rounds: 2, nested: true },
    { tasks: 5, rounds: 4, concurrent: true },
    { tasks: 300, rounds: 20, steps: 0 },
  ])('%j gives the same on one thread and on two', async (params) => {
    const alone = await outcome(params, 1);
    expect(new Set(alone.values).size).toBe(params.tasks * (params.rounds ?? 1));
    expect(await outcome(params, 2)).toEqual(alone);
  });

  test('tasks see a change that the method makes to their shared data between calls', async () => {
    const { values } = await outcome({ tasks: 2, rounds: 2 }, 2);
    expect(values.map(Math.floor)).toEqual([0, 0, 1, 1]);
  });

  test('of several failing tasks the first is reported, though another fails sooner', async () => {
    const { error } = await service.run(probe({ tasks: 8, refuse_at: [2, 5] }));
    expect(error.detail).toBe('Task 2 was asked to refuse.');
  });

  test('finished tasks can be read meanwhile, and leave nothing when the run ends', async () => {
    const { id } = await service.start(probe({ tasks: 10_000, steps: 2, ms: 10 }));
    const task = await until(async () => (await service.get(`/v1/runs/${id}/tasks`)).items[0]);
    expect(task.stage).toBe('round 0/walk');
    expect(await service.get(`/v1/runs/${id}/tasks/${task.id}`)).toMatchObject({
      index: task.index,
      output: { x: expect.any(Number) },
    });
    await service.when(id, (run) => run.progress.fraction > 0);
    await service.send('POST', `/v1/runs/${id}/cancel`);
    expect((await service.get(`/v1/runs/${id}/tasks`)).items).toEqual([]);
    await until(() => !blobFiles(service.dataDir).some((file) => file.includes(id)));
  });
}
