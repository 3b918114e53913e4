import { expect, test } from 'vitest';
import { tabulate, toDense, zeros } from '../../../services/core/data/matrix.js';
import { paperOperators } from '../../../services/solver/methods/mnmf/operators.js';
import { combine } from '../../../services/solver/numerics/elementwise.js';
import { columnOf, graphInput, valuesOf } from '../../support/graphs.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { expectClose, matrixInput, reference, referenceNames } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

onEachKernelSet(() => {
  test.each(referenceNames('mnmf'))('mnmf %s', async (name) => {
    const { params, inputs, expected, tolerance } = reference('mnmf', name);
    const close = { atol: tolerance.abs };
    const graph = graphInput(inputs);
    const starts = Object.fromEntries(['m', 'u', 'h', 'c'].map((factor) => [factor, matrixInput(inputs[factor])]));
    const { artifacts, metrics } = await runMethod('mnmf', { graph, ...starts }, params);
    for (const [output, factor] of Object.entries({
      basis: 'm',
      embedding: 'u',
      memberships: 'h',
      cluster_means: 'c',
    })) {
      expectClose(artifacts[output], expected[factor], close, output);
    }
    expect(valuesOf(artifacts.assignments)).toEqual(expected.assignments);
    if (expected.modularity_history) {
      expectClose(columnOf(artifacts.log, 'modularity'), expected.modularity_history, close, 'history');
      expectClose([metrics.modularity, metrics.best_modularity], Array(2).fill(expected.best_modularity), close);
      expect(metrics.iterations_run).toBe(expected.iterations_run);
    }
    if (expected.second_order) {
      const { n } = inputs;
      const { proximity } = paperOperators(graph.adjacency, { eta: 1, beta: 0, dimensions: n });
      const S = proximity(
        tabulate(n, n, (i, j) => Number(i === j)),
        zeros(n, n),
      );
      expectClose(combine(1, S, -1, toDense(graph.adjacency)), expected.second_order, close, 'S₂');
    }
  });

  test.each(referenceNames('danmf'))('danmf %s', async (name) => {
    const { params, inputs, expected, tolerance } = reference('danmf', name);
    const close = { atol: tolerance.abs, rtol: tolerance.rel };
    const given = { graph: graphInput(inputs), u: inputs.u.map(matrixInput), v: inputs.v.map(matrixInput) };
    const expectFactors = ({ artifacts }, factors) => {
      for (const side of ['u', 'v']) {
        expectClose(
          params.layers.map((_, i) => artifacts[`${side}${i + 1}`]),
          factors[side],
          close,
          side,
        );
      }
    };
    const run = await runMethod('danmf', given, params);
    expectFactors(run, expected);
    expectClose(run.artifacts.embedding, expected.embedding, close, 'embedding');
    expect(valuesOf(run.artifacts.membership)).toEqual(expected.membership);
    expect(valuesOf(run.artifacts.assignments)).toEqual(expected.membership);
    for (const [j, { name, values }] of run.artifacts.loss.columns.entries()) {
      expectClose(
        values,
        expected.loss.map((row) => row[j]),
        close,
        name,
      );
    }
    if (expected.pretrained) {
      expectFactors(await runMethod('danmf', given, { ...params, iterations: 0 }), expected.pretrained);
      expect(run.metrics.pre_iterations_run).toEqual(expected.pretrained.iterations_run);
    }
  });
});
