import type { TSchema } from 'typebox';
import { invalidInput, invalidParameter } from '../../../../core/errors.js';
import { param } from '../../../contract/params.js';
import { defineSpec } from '../../../contract/spec.js';
import { exampleLayers } from '../example.js';
import { cellCount, checkNames, FILTER_PARAMS, LAYER_INPUTS } from '../layer-spec.js';

const oneOrEach = <S extends TSchema>(schema: S) => [schema, param.list(schema, { minItems: 1 })] as const;

/** The value for one layer of a parameter that is given once or for each. */
export function ofLayer<T>(value: T | T[], layer: number): T {
  return Array.isArray(value) ? value[value.length === 1 ? 0 : layer] : value;
}

export const sumoPrepareSpec = defineSpec({
  name: 'sumo-prepare',
  summary: 'SUMO, step 1: turns several data types into a network of similarities between samples',
  description:
    'Builds one sample-by-sample similarity for each data type, over the union of their samples. Each pair is ' +
    'compared on the features that both have. The result is the input of sumo-run.',
  inputs: LAYER_INPUTS,
  params: {
    method: param.either(oneOrEach(param.choice(['euclidean', 'rbf', 'cosine', 'pearson', 'spearman'])), {
      default: 'euclidean',
      description: 'The similarity: one, or one a layer. euclidean, also called rbf, is a kernel on a distance.',
    }),
    vars: param.optional(
      param.either(oneOrEach(param.choice(['continuous', 'binary', 'categorical', 'chi_squared']))),
      {
        description:
          'The kind of data, which chooses the distance behind the kernel: one, or one a layer. With it the layers ' +
          'need not be standardized, and an overlap equal to `missing` is enough.',
      },
    ),
    k: param.number({
      exclusiveMinimum: 0,
      maximum: 1,
      default: 0.1,
      description: "The share of a layer's samples whose distances set each sample's scale in the kernel.",
    }),
    alpha: param.number({ exclusiveMinimum: 0, default: 0.5, description: 'The width of the kernel.' }),
    missing: param.either(oneOrEach(param.number({ minimum: 0, exclusiveMaximum: 1 })), {
      default: 0.1,
      description:
        'Two samples are compared if they share more than this fraction of the features: one, or one a layer.',
    }),
    ...FILTER_PARAMS,
    atol: param.number({
      exclusiveMinimum: 0,
      default: 0.01,
      description: "How far a feature's mean may be from 0, and its standard deviation from 1.",
    }),
    standardize: param.boolean({
      default: false,
      description: 'Standardizes each feature instead of checking it. Binary and categorical layers stay as they are.',
    }),
  },
  artifacts: {
    network: 'Layers by samples by samples: similarities in [0, 1], missing where a pair cannot be compared.',
    'f{layer}': 'The filtered data of layer 0, 1, …: samples by features, missing where it was not measured.',
    layers: 'For each layer, the features and samples that were kept.',
  },
  metrics: { n_layers: 'The layers.', n_samples: 'The samples in the network.' },
  figures: { 'layer_{layer}': 'A heat map of the similarities in layer 0, 1, …' },
  precisions: ['float64'],

  resolve({ inputs, params }) {
    const { layers } = inputs;
    checkNames(inputs);
    for (const name of ['method', 'vars', 'missing'] as const) {
      const { length } = [params[name]].flat();
      if (length !== 1 && length !== layers.length) {
        throw invalidParameter(
          `params.${name} has ${length} values for ${layers.length} layers. Give one, or one a layer.`,
        );
      }
    }
    for (const [l, { shape, firstNegative }] of layers.entries()) {
      if (shape[1] < 2) throw invalidInput(`inputs.layers[${l}] has one sample. A layer is features by samples.`);
      if (firstNegative && ofLayer(params.vars, l) === 'chi_squared') {
        throw invalidInput(
          `inputs.layers[${l}] must be non-negative for vars "chi_squared"; found ${firstNegative.value} at ${firstNegative.where}.`,
        );
      }
    }
    return undefined;
  },

  memory({ inputs: { layers } }) {
    // Which samples the layers share is not known yet; cohorts overlap, so half as many again are allowed for.
    const sizes = layers.map(({ shape }) => shape[1]);
    const samples = Math.min(
      1.5 * Math.max(...sizes),
      sizes.reduce((a, b) => a + b),
    );
    return 8 * (7 * cellCount(layers) + (2 * layers.length + 6) * samples ** 2);
  },

  example: () => ({ inputs: { layers: exampleLayers() }, params: { standardize: true, k: 0.2 } }),
});
