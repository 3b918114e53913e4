/**
 * The invariants of every method in the catalog, checked on its `example()`, which runs about ten times: keep it small.
 * `npx vitest run test/methods/battery -t NAME` checks one method.
 */
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { toDense, toSparse, withPrecision, zeros } from '../../services/core/data/matrix.js';
import { FactordError } from '../../services/core/errors.js';
import { renderFigure } from '../../services/core/figures/render.js';
import { CATALOG, checkInputNames } from '../../services/solver/catalog.js';
import { attachControl } from '../../services/solver/native/addon.js';
import { expectClose } from '../support/reference.js';
import { exampleInputs, runMethod } from '../support/run-method.js';
import { declarationOf, distantMap, fingerprint, numbersIn, requestsOnPage, withMatrices } from './battery-support.js';

/** By method, why sparse and dense input may give different results. Both must still run. */
const DEPENDS_ON_STORAGE = {};

const control = new Int32Array(new SharedArrayBuffer(8));
const useThreads = (threads) => Atomics.store(control, 1, threads);
useThreads(1);
attachControl(control);
afterEach(() => useThreads(1));

// As a pattern, "nmf" would also select nmfk and its kin.
const pattern = globalThis.__vitest_worker__?.config.testNamePattern?.source;
const named = CATALOG.filter(({ spec }) => spec.name === pattern);

for (const method of named.length > 0 ? named : CATALOG) describe(method.spec.name, () => battery(method));

function battery({ spec, load }) {
  const { name } = spec;
  const { params } = spec.example();
  let inputs = null;
  let untouched = null;
  let first = null;

  const run = (options = {}) => runMethod(name, options.inputs ?? inputs, options.params ?? params, options);
  const bytes = ({ artifacts, metrics, figures }) => fingerprint([artifacts, metrics, figures]);

  function expectDeclaredAndFinite(result) {
    expect(Object.keys({ ...result.artifacts, ...result.metrics })).not.toEqual([]);
    for (const kind of ['artifacts', 'metrics', 'figures']) {
      for (const [output, value] of Object.entries(result[kind])) {
        const description = declarationOf(spec[kind], output);
        expect(description, `"${output}" must be declared in ${kind}`).toBeTruthy();
        const mayBeMissing = kind === 'artifacts' && /missing|NaN/.test(description);
        const broken = numbersIn(value).find((x) => !Number.isFinite(x) && !(mayBeMissing && Number.isNaN(x)));
        expect(broken, `"${output}" must be finite, or its description say what is missing`).toBeUndefined();
      }
    }
  }

  async function expectRefusal(options, code, words) {
    const error = await run(options).then(
      () => `no refusal that names ${words}`,
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(FactordError);
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(words)]);
  }

  /** The inputs with one spoilt, for each input that `spoil` applies to. */
  const eachSpoilt = (spoil) =>
    Object.entries(inputs).flatMap(([field, input]) => {
      const [head, ...rest] = [input].flat();
      const spoilt = spoil(structuredClone(head), spec.inputs[field]);
      return spoilt ? [[field, { ...inputs, [field]: Array.isArray(input) ? [spoilt, ...rest] : spoilt }]] : [];
    });

  beforeAll(async () => {
    inputs = await exampleInputs(name);
    untouched = fingerprint(inputs);
    first = await run();
  });

  test('everything is described', () => {
    expect([spec.summary, spec.description]).not.toContain('');
    const expectDescribed = (schemas) => {
      for (const [field, schema] of Object.entries(schemas)) {
        expect(schema.description, `the description of "${field}"`).toBeTruthy();
        for (const branch of schema.anyOf ?? [schema]) expectDescribed((branch.items ?? branch).properties ?? {});
      }
    };
    expectDescribed(spec.inputs);
    expectDescribed(spec.params);
  });

  test('the example runs, and its outputs are declared and finite', () => {
    expectDeclaredAndFinite(first);
    expect(first.memoryBytes).toBeGreaterThan(0);
    expect(first.memoryBytes).toBeLessThan(2 ** 30);
  });

  test('its resolved parameters resolve to themselves, and give the same bytes on two threads', async () => {
    useThreads(2);
    const again = await run({ params: JSON.parse(JSON.stringify(first.params)) });
    expect(again.params).toEqual(first.params);
    expect(bytes(again)).toEqual(bytes(first));
  });

  test('its tasks are exported, and give the same bytes on distant workers', async () => {
    const { tasks = [] } = await load();
    expect(new Set(tasks.map((task) => task.name)).size, 'the names of tasks must differ').toBe(tasks.length);
    expect(bytes(await run({ map: distantMap(tasks) }))).toEqual(bytes(first));
  });

  test('it reports progress, and stops when cancelled', async () => {
    expect(first.fractions.length).toBeGreaterThan(0);
    expect(first.fractions.filter((fraction) => !(fraction >= 0 && fraction <= 1 + 1e-9))).toEqual([]);
    await expect(run({ cancelAfter: 0 })).rejects.toMatchObject({ code: 'cancelled' });
  });

  test('interrupted and resumed, it gives the same bytes', async () => {
    const checkpoints = new Map();
    const cancelAfter = Math.floor(first.fractions.length / 2);
    await expect(run({ checkpoints, cancelAfter })).rejects.toMatchObject({ code: 'cancelled' });
    expect(bytes(await run({ checkpoints }))).toEqual(bytes(first));
    if (checkpoints.size > 0)
      expect(bytes(await run({ checkpoints })), 'from its last checkpoints').toEqual(bytes(first));
  });

  test.each(spec.precisions ?? ['float32', 'float64'])(
    'it runs in %s, on data of the other precision',
    async (precision) => {
      const other = precision === 'float32' ? 'float64' : 'float32';
      expectDeclaredAndFinite(await run({ precision, inputs: withMatrices(inputs, (A) => withPrecision(A, other)) }));
    },
  );

  test('sparse and dense input agree', async (context) => {
    const flip = (A, shape) => (A.sparse ? toDense(A) : shape.length === 2 ? toSparse(A) : A);
    const flipped = withMatrices(inputs, flip);
    context.skip(JSON.stringify(fingerprint(flipped)) === JSON.stringify(untouched), 'no matrix among its inputs');
    const result = await run({ inputs: flipped });
    expectDeclaredAndFinite(result);
    if (DEPENDS_ON_STORAGE[name]) return;
    for (const kind of ['artifacts', 'metrics']) {
      for (const [output, value] of Object.entries(first[kind])) {
        const expected = numbersIn(value);
        const scale = expected.reduce((largest, x) => Math.max(largest, Math.abs(x) || 0), 1e-2);
        expectClose(numbersIn(result[kind][output]), expected, { atol: 1e-5 * scale }, output);
      }
    }
  });

  test('an unknown parameter or input is refused', async () => {
    await expectRefusal({ params: { ...params, no_such_thing: 1 } }, 'invalid_parameter', /no_such_thing/);
    await expectRefusal(
      { inputs: { ...inputs, no_such_thing: { kind: 'document' } } },
      'invalid_input',
      /no_such_thing/,
    );
  });

  test('an infinite cell is refused', async () => {
    const spoil = (input, { kind }) => {
      const numbers = kind === 'table' ? undefined : (input.data ?? input.adjacency);
      numbers?.values.fill(Infinity, 0, 1);
      return numbers && input;
    };
    for (const [field, spoilt] of eachSpoilt(spoil)) {
      await expectRefusal({ inputs: spoilt }, 'invalid_input', new RegExp(`inputs.${field}.*Infinity`));
    }
  });

  test('an empty input is refused', async () => {
    const EMPTY = {
      matrix: ({ shape: [, ...rest], data }) => ({
        shape: [0, ...rest],
        data: zeros(0, data.cols),
        labels: [null, ...rest.map(() => null)],
      }),
      graph: () => ({ nodes: [], adjacency: toSparse(zeros(0, 0)) }),
      table: ({ columns }) => ({ columns: columns.map((column) => ({ ...column, values: [] })) }),
    };
    // An optional table, such as one of known labels, may well have no rows.
    const spoil = (input, { kind, optional }) =>
      !(optional && kind === 'table') && EMPTY[input.kind] && { ...input, ...EMPTY[input.kind](input) };
    for (const [field, spoilt] of eachSpoilt(spoil)) {
      await expectRefusal({ inputs: spoilt }, 'invalid_input', new RegExp(`inputs.${field}`));
    }
  });

  test('its figures are plain JSON and render', async () => {
    for (const [output, figure] of Object.entries(first.figures)) {
      expect(JSON.parse(JSON.stringify(figure)), output).toEqual(figure);
      const svg = new TextDecoder().decode(await renderFigure(figure, 'svg'));
      expect(svg.slice(0, 4), output).toBe('<svg');
      expect(svg.match(/.{0,40}(NaN|undefined).{0,40}/)?.[0], output).toBeUndefined();
    }
  });

  test("its page holds one request, whose parameters run on the example's inputs", async () => {
    const requests = requestsOnPage(name);
    expect(requests).toHaveLength(1);
    const [{ inputs: ids = {}, params = {}, seed, precision }] = requests;
    checkInputNames(spec, Object.keys(ids));
    expectDeclaredAndFinite(await run({ params, seed, precision }));
  });

  test('no run changed its inputs', () => {
    expect(fingerprint(inputs)).toEqual(untouched);
  });
}
