import { expect, test } from 'vitest';
import { row } from '../../../services/core/data/matrix.js';
import { median } from '../../../services/solver/numerics/statistics/index.js';
import { expectClose, reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { modulesOf } from './support.js';

const { params, inputs, expected, tolerance } = reference('conmod', 'synthetic_generators');
const EVERY_NODE = Array.from({ length: 500 }, (_, i) => i);

function meanWeights({ data }, members) {
  return Array.from({ length: data.rows }, (_, t) => {
    const weights = row(data, t);
    let total = 0;
    for (const i of members) for (const j of members) total += weights[i * 500 + j];
    return total / (members.length * (members.length - 1));
  });
}

test.each(inputs.settings.map((setting, s) => [setting, expected.settings[s]]))(
  'synthetic_generators: %j',
  async ({ generator, alpha, K: k, xita }, original) => {
    const draw = (seed) => runMethod('synthesize', {}, { model: `conmod-${generator}`, alpha }, { seed });
    const first = await draw(1);
    const [stack, planted] = [first.artifacts.networks, modulesOf(first)];
    expectClose(meanWeights(stack, EVERY_NODE), original.mean_weight, { atol: tolerance.mean_weight });
    for (const m of [1, 2]) {
      expectClose(meanWeights(stack, planted[m - 1]), original[`mean_weight_module_${m}`], {
        atol: tolerance.mean_weight_module,
      });
    }
    if (alpha < 0.3) return;
    const scores = [];
    for (const seed of [1, 2, 3]) {
      const { networks, modules } = (seed === 1 ? first : await draw(seed)).artifacts;
      const run = await runMethod('conmod', { networks: [networks], truth: modules }, { ...params, k, xita }, { seed });
      scores.push(run.metrics.mcc);
    }
    expect(median(scores)).toBeGreaterThanOrEqual(median(original.mcc) - 0.1);
  },
);
