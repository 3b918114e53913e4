// Methods that sleep, fail and crash on request, for testing the service. A process loads them with --import, as do
// its threads. Their results depend on every step having been done once, in order.
import { labelledArray, labelledVector } from '../../dist/services/core/data/value.js';
import { invalidInput } from '../../dist/services/core/errors.js';
import { CATALOG, param } from '../../dist/services/solver/catalog.js';
import { iterate } from '../../dist/services/solver/contract/iterate.js';

const sleep = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

const FATES = {
  succeed() {},
  refuse() {
    throw invalidInput('The probe was asked to refuse.');
  },
  bug: () => null.secret,
  crash: () => process.kill(process.pid, 'SIGKILL'),
  /** Never looks at its context again. */
  hang: () => sleep(Number.POSITIVE_INFINITY),
};

/** `steps` iterations of `ms` each. `first` is the first one that this call did, as opposed to an earlier attempt. */
function walk(context, series, { steps, ms }) {
  let first = null;
  const { state } = iterate(context, {
    name: series,
    maxIterations: steps,
    start() {
      context.warn('started', `${series} has started.`);
      return { x: Float64Array.of(context.random('start').state[0] / 2 ** 32) };
    },
    step({ x }, iteration) {
      first ??= iteration;
      sleep(ms);
      x[0] = Math.abs(Math.sin(1000 * x[0] + iteration));
      return { loss: x[0] };
    },
  });
  return { x: state.x[0], first };
}

const walkTask = {
  name: 'walk',
  run({ offsets, params }, { index, round }, context) {
    if (params.refuse_at.includes(index)) {
      sleep(index === Math.min(...params.refuse_at) ? 200 : 0);
      throw invalidInput(`Task ${index} was asked to refuse.`);
    }
    const { x } = params.steps > 0 ? walk(context, `task ${round}.${index}`, params) : { x: context.random().state[0] };
    return { x: x + offsets[index % offsets.length], pid: process.pid };
  },
};

const nestTask = {
  name: 'nest',
  async run(shared, item, context) {
    const [a, b] = await context.map(walkTask, shared, [item, { ...item, index: item.index + 1000 }]);
    return { x: a.x + b.x, pid: a.pid };
  },
};

async function mapRounds(params, context) {
  const shared = { offsets: new Float64Array(params.shared_numbers), params };
  const round = async (number) => {
    const items = Array.from({ length: params.tasks }, (_, index) => ({ index, round: number }));
    const scope = context.scope(`round ${number}`, number / params.rounds, (number + 1) / params.rounds);
    return scope.map(params.nested ? nestTask : walkTask, shared, items);
  };
  const numbers = Array.from({ length: params.rounds }, (_, number) => number);
  if (params.concurrent) return (await Promise.all(numbers.map(round))).flat();
  const outputs = [];
  for (const number of numbers) {
    // A change between calls must reach the tasks.
    if (number % 10 === 1) shared.offsets.fill(number);
    outputs.push(...(await round(number)));
  }
  return outputs;
}

async function run({ X }, params, context) {
  const outputs = params.tasks > 0 ? await mapRounds(params, context) : [walk(context, 'walk', params)];
  FATES[params.fate]();
  const padding = labelledArray([params.padding, 1], new Float64Array(params.padding).fill(1 / 3));
  return {
    artifacts: { x: labelledVector(outputs.map(({ x }) => x)), ...(X && { X }), ...(params.padding && { padding }) },
    metrics: { first: outputs[0].first ?? null, pids: [...new Set(outputs.map(({ pid }) => pid ?? process.pid))] },
    figures: {},
  };
}

const count = (value) => param.integer({ minimum: 0, default: value });

const spec = {
  name: 'probe',
  summary: 'Tests the service.',
  description: 'Tests the service.',
  inputs: { X: { kind: 'any', optional: true, description: 'Is returned as it is.' } },
  params: {
    steps: count(1),
    ms: count(0),
    tasks: count(0),
    rounds: count(1),
    nested: param.boolean({ default: false }),
    concurrent: param.boolean({ default: false }),
    shared_numbers: count(1000),
    refuse_at: param.list(count(0), { default: [] }),
    fate: param.choice(Object.keys(FATES), { default: 'succeed' }),
    memory_mb: count(1),
    padding: count(0),
  },
  artifacts: {},
  metrics: {},
  figures: {},
  memory: ({ params }) => params.memory_mb * 2 ** 20,
  example: () => ({ inputs: {}, params: {} }),
};

const load = async () => ({ run, tasks: [walkTask, nestTask] });
CATALOG.push({ spec, load }, { spec: { ...spec, name: 'quick-probe', quick: true }, load });
