import { tabulate } from '../../../../core/data/matrix.js';
import { labelled } from '../../../../core/data/value.js';
import { FactordError } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import type { Result } from '../../../contract/spec.js';
import { clusterCount, UNASSIGNED } from '../../../numerics/clustering/labels.js';
import { bestOfEachK, type Candidate, mostStable, score, type Trial } from './candidates.js';
import { agree, runWeights } from './consensus.js';
import { planEnsemble, planSubsets, readKnownLabels } from './ensemble.js';
import { batchesOf, type Ensemble, factorize } from './factorize.js';
import { readNetwork } from './network.js';
import { describeClustering, describeSurvey } from './outputs.js';
import { type RunInputs, type RunParams, rangeOfK } from './spec.js';

export const tasks = [factorize, agree];

export async function run(inputs: RunInputs, params: RunParams, context: Context): Promise<Result> {
  const network = readNetwork(inputs.network);
  const known = inputs.labels && readKnownLabels(inputs.labels, network, rangeOfK(params.k)[0], context);
  const ensemble = planEnsemble(network, known?.classes ?? null, inputs, params, context);
  const subsets = planSubsets(inputs, params, context.random('subsets'));
  const trials = await factorizeAll(ensemble, context.scope('factorize', 0, 0.9));
  const votes = trials.map((trial) => trial.votes);
  const verdicts = await context.scope('consensus', 0.9, 1).map(agree, subsets, votes);
  const candidates = trials.map((trial, at) => score(trial, verdicts[at], network.layers));
  const winners = bestOfEachK(candidates);
  const chosen = mostStable(winners);
  diagnose(winners, chosen, params, context);

  const { artifacts, figures } = describeSurvey(candidates, winners, chosen, network);
  for (const winner of winners) {
    const own = describeClustering(winner, network, { subsamples: ensemble.subsamples, subsets });
    for (const suffix of [...(winner === chosen ? [''] : []), ...(winners.length > 1 ? [`_k${winner.k}`] : [])]) {
      for (const [name, value] of Object.entries(own.artifacts)) artifacts[name + suffix] = value;
      figures[`consensus${suffix}`] = own.figures.consensus;
    }
  }
  if (known) {
    const indicators = tabulate(network.size, known.names.length, (i, c) => Number(known.classes[i] === c));
    artifacts.priors = labelled(indicators, network.samples, known.names);
  }
  return {
    artifacts,
    figures,
    metrics: { k: chosen.k, suggested_k: chosen.k, sparsity: chosen.sparsity, ...chosen.scores },
  };
}

async function factorizeAll(ensemble: Ensemble, context: Context): Promise<Trial[]> {
  const { params, subsamples } = ensemble;
  const [least, greatest] = rangeOfK(params.k);
  const n = subsamples.length;
  const grid = Array.from({ length: greatest - least + 1 }, (_, at) => least + at).flatMap((k) =>
    [params.sparsity].flat().map((sparsity) => ({ k, sparsity })),
  );
  const batches = grid.flatMap(({ k, sparsity }) => batchesOf(k, sparsity, n));
  const all = (await context.map(factorize, ensemble, batches)).flat();
  return grid.map(({ k, sparsity }, at) => {
    const runs = all.slice(at * n, (at + 1) * n);
    const votes = {
      k,
      labels: runs.map(({ labels }) => labels),
      weights: runWeights(runs.map(({ residual }) => residual)),
    };
    return { k, sparsity, runs, votes };
  });
}

function diagnose(winners: Candidate[], chosen: Candidate, { max_iter }: RunParams, context: Context): void {
  const listK = (test: (winner: Candidate) => boolean): string =>
    winners
      .filter(test)
      .map(({ k }) => k)
      .join(', ');
  if (clusterCount(chosen.verdict.labels) < 2) {
    throw new FactordError(
      'numerical_failure',
      'The factorizations tell no samples apart. Check the network and the start, or raise params.n.',
    );
  }
  const capped = listK(({ runs }) => runs.filter(({ steps }) => steps === max_iter).length >= 0.9 * runs.length);
  if (capped) {
    context.warn(
      'max_iter',
      `At k = ${capped}, 90% or more of the factorizations used all ${max_iter} sweeps. That is usual, since the ` +
        'penalty keeps lowering the cost; a higher params.max_iter shows whether the clusters still change.',
    );
  }
  const constant = listK(({ verdict }) => verdict.cophenet.includes(null));
  if (constant)
    context.warn(
      'undefined_cophenet',
      `At k = ${constant}, a consensus matrix is too uniform for a cophenetic correlation.`,
    );
  const unassigned = listK(({ verdict }) => verdict.labels.includes(UNASSIGNED));
  if (unassigned)
    context.warn('unassigned_samples', `At k = ${unassigned}, samples that no factorization placed are assigned -1.`);
}
