/** The parameters and outputs of all generators as one method. A parameter is null unless the chosen model takes it. */
import { invalidParameter } from '../../../core/errors.js';
import { conform, type Keywords } from '../../../core/schema.js';
import { listSome, quote } from '../../../core/wording.js';
import { type ParamSchemas, type Params, param } from '../../contract/params.js';
import { defineSpec } from '../../contract/spec.js';
import type { Generator } from './generator.js';
import { GENERATORS } from './generators/index.js';

/** Under each name, what the generators that use it declare. */
function gather<T>(declared: (generator: Generator) => Record<string, T> | undefined): [string, [string, T][]][] {
  const uses = new Map<string, [model: string, T][]>();
  for (const generator of GENERATORS) {
    for (const [name, item] of Object.entries(declared(generator) ?? {})) {
      uses.set(name, [...(uses.get(name) ?? []), [generator.model, item]]);
    }
  }
  return [...uses];
}

function describe(uses: [model: string, text: string][]): string {
  return uses.map(([model, text]) => `\`${model}\`: ${text}`).join(' ');
}

function outputs(kind: 'artifacts' | 'metrics' | 'figures'): Record<string, string> {
  return Object.fromEntries(gather((generator) => generator[kind]).map(([name, uses]) => [name, describe(uses)]));
}

function mergedParams(): ParamSchemas {
  const merged = gather((generator) => generator.params as Record<string, Keywords>).map(([name, uses]) => {
    const branches = uses
      .flatMap(([, schema]) => schema.anyOf ?? [schema])
      .filter(({ type }) => type !== 'null')
      .map(({ description, default: _, ...branch }) => JSON.stringify(branch));
    const texts = uses.map(([model, { description, default: value }]): [string, string] => [
      model,
      value == null ? `${description}` : `${description} By default ${quote(value)}.`,
    ]);
    const schema = param.either([...new Set(branches)].map((branch) => JSON.parse(branch)));
    return [name, param.optional(schema, { description: describe(texts) })];
  });
  return Object.fromEntries(merged);
}

/** The chosen generator and its own parameters, with its defaults filled in. */
export function chooseGenerator({ model, ...params }: Params<ParamSchemas>) {
  const generator = GENERATORS.find((candidate) => candidate.model === model) as Generator;
  const given = Object.entries(params).filter(([, value]) => value !== null);
  const foreign = given.find(([name]) => !Object.hasOwn(generator.params, name));
  if (foreign) {
    throw invalidParameter(
      `params.${foreign[0]} does not apply to the model ${quote(model)}, which takes ` +
        `${listSome(Object.keys(generator.params), 40) || 'no parameter'}. Leave it out or change params.model.`,
    );
  }
  const own = conform(param.group(generator.params), Object.fromEntries(given), 'params', 'invalid_parameter');
  const filled = own as Params<ParamSchemas>;
  return { generator, own: { ...filled, ...generator.resolve?.(filled) } };
}

const params: ParamSchemas = {
  model: param.choice(
    GENERATORS.map(({ model }) => model),
    {
      default: GENERATORS[0].model,
      description: GENERATORS.map(({ model, description }) => `\`${model}\` gives ${description}`).join(' '),
    },
  ),
  ...mergedParams(),
};

export const synthesizeSpec = defineSpec({
  name: 'synthesize',
  summary: 'Makes data with a planted structure, and returns the truth beside it.',
  description:
    "Draws data from the chosen model and the run's seed, for trying a method or measuring how well it recovers " +
    'a known answer. A parameter that does not apply to the model is refused.',
  inputs: {},
  params,
  artifacts: outputs('artifacts'),
  metrics: outputs('metrics'),
  figures: outputs('figures'),
  resolve: (request) => chooseGenerator(request.params).own,
  memory(request) {
    const { generator, own } = chooseGenerator(request.params);
    return generator.memory(own, request.precision);
  },
  example: () => ({ inputs: {}, params: { rows: 30, columns: 20, n_components: 3 } }),
});
