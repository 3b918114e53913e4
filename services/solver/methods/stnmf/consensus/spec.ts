import { invalidParameter } from '../../../../core/errors.js';
import { param } from '../../../contract/params.js';
import { defineSpec } from '../../../contract/spec.js';
import { exampleEnsemble } from '../example.js';
import {
  checkEnsemble,
  checkRank,
  DEFAULT_RANK,
  ENSEMBLE_INPUT,
  fitBytes,
  HALS_PARAMS,
  MEASURE_PARAMS,
} from '../settings.js';

export const stnmfConsensusSpec = defineSpec({
  name: 'stnmf-consensus',
  summary: 'Choose the sparsity of stnmf by how well repeated fits agree',
  description:
    'Fits stnmf from many random starts at each sparsity, gives each spike to its strongest module, and scores how ' +
    'consistently spikes are grouped by the cophenetic correlation of their consensus.',
  inputs: { X: ENSEMBLE_INPUT },
  params: {
    sparsities: param.list(param.number({ minimum: 0 }), {
      minItems: 1,
      maxItems: 200,
      default: [0, 0.5, 1, 1.5, 2],
      description: 'The penalties to compare, in the units of X.',
    }),
    r: param.integer({ minimum: 2, default: DEFAULT_RANK, description: 'The number of modules.' }),
    num_rep: param.integer({ minimum: 2, maximum: 1000, default: 30, description: 'Fits at each sparsity.' }),
    max_elem: param.integer({
      minimum: 2,
      default: 25_000,
      description: 'Of more spikes than this, one random subset is used.',
    }),
    ...HALS_PARAMS,
    moransi_threshold: MEASURE_PARAMS.moransi_threshold,
  },
  artifacts: {
    cpcc: 'The cophenetic correlation at each sparsity; missing where all pairs of spikes agree equally often.',
    survey: 'The same with the mean number of subunits and the mean residual.',
  },
  metrics: {
    suggested_sparsity: 'The smallest sparsity whose cpcc is within 0.01 of the best.',
    num_spikes: 'The spikes used.',
  },
  figures: { cpcc: 'The cophenetic correlation by sparsity.' },

  resolve({ inputs: { X }, params: { r, sparsities, max_elem } }) {
    checkEnsemble(X, r);
    checkRank(r, X.shape[0] * X.shape[1], Math.min(X.shape[2], max_elem));
    const repeated = sparsities.find((sparsity, i) => sparsities.indexOf(sparsity) < i);
    if (repeated !== undefined) throw invalidParameter(`params.sparsities lists ${repeated} twice. Give each once.`);
    return undefined;
  },

  memory({ inputs: { X }, params: { r, sparsities, num_rep, max_elem }, precision }) {
    const spikes = Math.min(X.shape[2], max_elem);
    const subset = 8 * X.shape[0] * X.shape[1] * spikes;
    return fitBytes(X, r, precision) + subset + spikes * (num_rep * (4 * sparsities.length + 24) + 600);
  },

  example: () => ({
    inputs: { X: exampleEnsemble() },
    params: { r: 3, sparsities: [0.5, 2], num_rep: 3, num_iter: 5 },
  }),
});
