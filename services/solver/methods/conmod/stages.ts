/** Each stage of `conmod` as a method of its own. */
import { toDense, withPrecision } from '../../../core/data/matrix.js';
import { labelsOrPositions } from '../../../core/data/value.js';
import type { Implementation, MethodSpec } from '../../contract/spec.js';
import { checkSameLabels } from '../nmf/data.js';
import { factorize, factorResult } from './factorize.js';
import { featureNetworks, featureResult } from './features.js';
import { readModules } from './module-table.js';
import { openNetworks } from './networks.js';
import { selectionResult, selectModules } from './select.js';
import { significanceResult, testNetwork } from './significance.js';
import type { conmodFactorizeSpec, conmodFeaturesSpec, conmodSelectSpec, conmodSignificanceSpec } from './spec.js';
import { requireSymmetry } from './symmetry.js';

type Stage<S> = S extends MethodSpec<infer I, infer P> ? Implementation<I, P> : never;

export const features: Stage<typeof conmodFeaturesSpec> = {
  run(inputs, params, context) {
    const networks = openNetworks(inputs.networks, params, context);
    const found = featureNetworks(networks, context);
    if (found.participation.values.length === 0) {
      context.warn('nothing_conserved', 'No two networks share a strong edge, so participation is all zero.');
    }
    return featureResult(found, networks);
  },
};

export const factors: Stage<typeof conmodFactorizeSpec> = {
  run({ X, h_start }, params, context) {
    const nodes = labelsOrPositions(X.find(({ labels }) => labels[0]) ?? X[0], 0);
    for (const [v, { data, labels }] of X.entries()) {
      checkSameLabels(`X[${v}]`, labels[0], nodes, 'the first view');
      requireSymmetry(data, nodes, `inputs.X[${v}]`);
    }
    const fit = factorize(
      X.map(({ data }) => data),
      nodes,
      params,
      h_start,
      context,
    );
    return factorResult(
      fit,
      nodes,
      X.map(({ name }) => name),
    );
  },
};

export const selection: Stage<typeof conmodSelectSpec> = {
  run({ hc, truth }, params, context) {
    const nodes = labelsOrPositions(hc, 0);
    const known = truth && readModules(truth, nodes, 'inputs.truth').members;
    return selectionResult(selectModules(toDense(withPrecision(hc.data, 'float64')), params, context), nodes, known);
  },
};

export const significance: Stage<typeof conmodSignificanceSpec> = {
  tasks: [testNetwork],
  async run(inputs, params, context) {
    const networks = openNetworks(inputs.networks, params, context);
    const modules = readModules(inputs.modules, networks.nodes, 'inputs.modules');
    const metrics = {
      n_modules: modules.names.length,
      n_networks: networks.names.length,
      n_nodes: networks.nodes.length,
    };
    return { ...(await significanceResult(networks, modules, params.permu_times, context)), metrics };
  },
};
