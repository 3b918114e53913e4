import { invalidInput } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec, storedBytes } from '../../contract/spec.js';
import { checkShape } from '../nmf/checks.js';
import { exampleFactor, exampleModules, exampleNetworks } from './example.js';
import {
  checkFactorSettings,
  DEFAULT_DRAWS,
  DRAWS,
  FACTOR_OUTPUTS,
  FACTOR_PARAMS,
  FEATURE_OUTPUTS,
  INPUTS,
  NETWORK_PARAMS,
  SELECTION_OUTPUTS,
  SELECTION_PARAMS,
  SIGNIFICANCE_OUTPUTS,
  sizeNetworks,
} from './params.js';

const { networks, h_start, truth, modules } = INPUTS;
const precisions = ['float64'] as const;
const factorBytes = (nodes: number, k: number, views: number): number => 8 * nodes * k * (3 * views + 12);

export const conmodSpec = defineSpec({
  name: 'conmod',
  summary: 'Modules of nodes that are conserved across many networks',
  description:
    'Condenses the networks into two feature matrices, factorizes those jointly by symmetric NMF, and thresholds ' +
    'the consensus factor into modules (ConMod, Wang and others 2018).',
  inputs: { networks, h_start, truth },
  params: {
    ...FACTOR_PARAMS,
    ...SELECTION_PARAMS,
    ...NETWORK_PARAMS,
    significance: param.boolean({ default: false, description: 'Tests each module in each network.' }),
    permu_times: param.optional(param.integer(DRAWS), {
      description: `The random node sets of that test, which giving this also asks for. null: ${DEFAULT_DRAWS}.`,
    }),
  },
  artifacts: {
    ...SELECTION_OUTPUTS.artifacts,
    ...FACTOR_OUTPUTS.artifacts,
    ...FEATURE_OUTPUTS.artifacts,
    ...SIGNIFICANCE_OUTPUTS.artifacts,
  },
  metrics: { ...SELECTION_OUTPUTS.metrics, ...FACTOR_OUTPUTS.metrics, ...FEATURE_OUTPUTS.metrics },
  figures: {
    ...FEATURE_OUTPUTS.figures,
    ...FACTOR_OUTPUTS.figures,
    ...SELECTION_OUTPUTS.figures,
    ...SIGNIFICANCE_OUTPUTS.figures,
  },
  precisions,
  resolve({ inputs, params }) {
    const { nodes } = sizeNetworks(inputs.networks, 2);
    const isOneArray = inputs.networks.length === 1 && inputs.networks[0].kind === 'matrix';
    const known = params.n ?? (isOneArray && params.index_base === null ? nodes : undefined);
    checkFactorSettings(params, 2, known, inputs.h_start);
    const significance = params.significance || params.permu_times !== null;
    return { significance, permu_times: significance ? (params.permu_times ?? DEFAULT_DRAWS) : null };
  },
  memory({ inputs, params }) {
    const { nodes, bytes } = sizeNetworks(inputs.networks, 2);
    return bytes + factorBytes(params.n ?? nodes, params.k, 2);
  },
  example: () => ({
    inputs: { networks: exampleNetworks(), truth: exampleModules() },
    params: { k: 2, xita: 1, max_iter: 5, permu_times: 50 },
  }),
});

export const conmodFeaturesSpec = defineSpec({
  name: 'conmod-features',
  summary: "ConMod's first stage: the strength and participation of each edge across networks",
  description: 'Condenses any number of networks over the same nodes into two sparse matrices.',
  inputs: { networks },
  params: NETWORK_PARAMS,
  ...FEATURE_OUTPUTS,
  precisions,
  resolve: ({ inputs }) => void sizeNetworks(inputs.networks, 2),
  memory: ({ inputs }) => sizeNetworks(inputs.networks, 2).bytes,
  example: () => ({ inputs: { networks: exampleNetworks() }, params: {} }),
});

export const conmodFactorizeSpec = defineSpec({
  name: 'conmod-factorize',
  summary: "ConMod's second stage: multi-view symmetric NMF",
  description: 'Approximates each view by H Hᵀ, while all the factors H are pulled towards one consensus.',
  inputs: {
    X: { kind: 'matrix', list: true, nonNegative: true, description: 'The views: symmetric, over the same nodes.' },
    h_start,
  },
  params: FACTOR_PARAMS,
  ...FACTOR_OUTPUTS,
  precisions,
  resolve({ inputs, params }) {
    const [nodes] = inputs.X[0].shape;
    for (const [i, { shape, nonZeros }] of inputs.X.entries()) {
      checkShape(`X[${i}]`, shape, [nodes, nodes], 'nodes by nodes');
      if (nonZeros === 0) throw invalidInput(`inputs.X[${i}] is all zero. Leave that view out.`);
    }
    checkFactorSettings(params, inputs.X.length, nodes, inputs.h_start);
    return undefined;
  },
  memory: ({ inputs: { X }, params }) =>
    X.reduce((bytes, view) => bytes + 6 * storedBytes(view, 'float64'), factorBytes(X[0].shape[0], params.k, X.length)),
  example: () => ({ inputs: { X: exampleNetworks().slice(0, 2) }, params: { k: 2, max_iter: 5 } }),
});

export const conmodSelectSpec = defineSpec({
  name: 'conmod-select',
  summary: "ConMod's third stage: modules from a consensus factor",
  description: 'Thresholds each column of the factor, so another xita needs no new fit.',
  inputs: { hc: { kind: 'matrix', nonNegative: true, description: 'The consensus factor, nodes by k.' }, truth },
  params: SELECTION_PARAMS,
  ...SELECTION_OUTPUTS,
  precisions,
  quick: true,
  memory: ({ inputs: { hc } }) => 100 * hc.shape[0] * hc.shape[1],
  example: () => ({ inputs: { hc: exampleFactor(), truth: exampleModules() }, params: { xita: 1 } }),
});

export const conmodSignificanceSpec = defineSpec({
  name: 'conmod-significance',
  summary: "ConMod's last stage: in which networks each module is denser than chance",
  description:
    'Compares the weight inside each module, in each network, with that inside random node sets of its size.',
  inputs: { networks, modules },
  params: {
    permu_times: param.integer({ ...DRAWS, default: DEFAULT_DRAWS, description: 'The random node sets.' }),
    ...NETWORK_PARAMS,
  },
  ...SIGNIFICANCE_OUTPUTS,
  metrics: { n_modules: 'The modules tested.', ...FEATURE_OUTPUTS.metrics },
  precisions,
  resolve: ({ inputs }) => void sizeNetworks(inputs.networks, 1),
  memory: ({ inputs }) => sizeNetworks(inputs.networks, 1).bytes,
  example: () => ({ inputs: { networks: exampleNetworks(), modules: exampleModules() }, params: { permu_times: 50 } }),
});
