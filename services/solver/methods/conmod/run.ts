import { invalidInput } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { orderByCluster } from '../../numerics/clustering/labels.js';
import { factorize, factorResult } from './factorize.js';
import { featureNetworks, featureResult } from './features.js';
import { readModules } from './module-table.js';
import { openNetworks } from './networks.js';
import { selectionResult, selectModules } from './select.js';
import { significanceResult, testNetwork } from './significance.js';
import type { conmodSpec } from './spec.js';

export const tasks = [testNetwork];

export async function run(
  inputs: InputsOf<typeof conmodSpec>,
  params: ParamsOf<typeof conmodSpec>,
  context: Context,
): Promise<Result> {
  const networks = openNetworks(inputs.networks, params, context);
  const { nodes } = networks;
  const truth = inputs.truth && readModules(inputs.truth, nodes, 'inputs.truth').members;
  const features = featureNetworks(networks, context.scope('features', 0, 0.2));
  if (features.participation.values.length === 0) {
    throw invalidInput(
      'No two of inputs.networks share an edge above 0.3 of their largest weights, so nothing is conserved. ' +
        'Check that they name their nodes alike, and that no outlier dwarfs the other weights.',
    );
  }
  const fitted = params.permu_times ? 0.6 : 1;
  const views = [features.strength, features.participation];
  const fit = factorize(views, nodes, params, inputs.h_start, context.scope('factors', 0.2, fitted));
  const selection = selectModules(fit.Hc, params, context.scope('modules', fitted, fitted));
  const results = [
    selectionResult(selection, nodes, truth),
    factorResult(fit, nodes, ['strength', 'participation']),
    featureResult(features, networks, orderByCluster(selection.assignments)),
  ];
  if (params.permu_times && selection.modules.length > 0) {
    const members = selection.modules.map((module) => module.members);
    const modules = { members, names: members.map((_, m) => String(m)) };
    results.push(await significanceResult(networks, modules, params.permu_times, context.scope('test', fitted, 1)));
  }
  const gather = (kind: keyof Result) => Object.assign({}, ...results.map((result) => result[kind]));
  return { artifacts: gather('artifacts'), metrics: gather('metrics'), figures: gather('figures') };
}
