/** The artifacts and figures of `sumo-run`. */
import type { Figure } from '../../../../core/data/figure.js';
import { type Dense, fromRows, row, tabulate } from '../../../../core/data/matrix.js';
import { stackRows } from '../../../../core/data/rearrange.js';
import {
  labelled,
  labelledArray,
  labelledVector,
  type Table,
  table,
  tableOfRecords,
  type Value,
} from '../../../../core/data/value.js';
import { lineChart, type Point } from '../../../figures/index.js';
import { LEFT_OUT, orderByCluster, pairJaccard } from '../../../numerics/clustering/index.js';
import { extent } from '../../../numerics/statistics/order.js';
import { similarityMap } from '../figures.js';
import type { Candidate } from './candidates.js';
import { confidences, consensusOf, filtered } from './consensus.js';
import type { Network } from './network.js';

export interface Draws {
  subsamples: Uint32Array[];
  subsets: Uint32Array[];
}

export interface Outputs {
  artifacts: Record<string, Value>;
  figures: Record<string, Figure>;
}

/** All that belongs to one k. */
export function describeClustering(candidate: Candidate, network: Network, draws: Draws): Outputs {
  const { k, runs, votes, verdict, scores } = candidate;
  const { samples } = network;
  const { labels } = verdict;
  const C = consensusOf(votes, draws.subsets[draws.subsets.length - 1]);
  const consensus = labelled(filtered(C), samples, samples);
  const artifacts = {
    assignments: labelledVector(labels, samples),
    clusters: table({ sample: samples ?? [...labels.keys()], label: labels }),
    confidence: labelledVector(confidences(C, labels), samples),
    consensus,
    unfiltered_consensus: labelled(C, samples, samples),
    pac: labelledVector(verdict.pac),
    ...(scores.cophenet !== null && { cophenet: labelledVector(verdict.cophenet.map((value) => value ?? Number.NaN)) }),
    steps: labelledVector(runs.map(({ steps }) => steps)),
    ...(runs[0].solution && describeRuns(candidate, network, draws)),
  };
  const figure = similarityMap(consensus, `Consensus at k = ${k}, by cluster`, 'Consensus', orderByCluster(labels));
  return { artifacts, figures: { consensus: figure } };
}

function describeRuns(
  { k, runs, votes }: Candidate,
  { size, samples, names }: Network,
  draws: Draws,
): Outputs['artifacts'] {
  const solutions = runs.flatMap(({ solution }) => solution ?? []);
  const spread = (rows: Dense, run: number): Dense => {
    const all = tabulate(size, rows.cols, () => Number.NaN);
    for (const [at, sample] of draws.subsamples[run].entries()) row(all, sample).set(row(rows, at));
    return all;
  };
  const scales = solutions.flatMap(({ d }, run) =>
    d
      ? [
          spread(
            tabulate(d.length, 1, (i) => d[i]),
            run,
          ).values,
        ]
      : [],
  );
  const costs = runs.flatMap((factorization, run) => factorization.costs.map((cost) => ({ run, ...cost })));
  const consensus = stackRows(draws.subsets.map((subset) => consensusOf(votes, subset)));
  const labelOf = (run: number, i: number): number =>
    runs[run].labels[i] === LEFT_OUT ? Number.NaN : runs[run].labels[i];
  return {
    h: labelledArray([runs.length, size, k], stackRows(solutions.map(({ H }, run) => spread(H, run))).values, [
      null,
      samples,
    ]),
    s: labelledArray([runs.length, names.length, k, k], stackRows(solutions.flatMap(({ S }) => S)).values, [
      null,
      names,
    ]),
    ...(scales.length > 0 && { d: labelled(fromRows(scales), null, samples) }),
    cost: table({
      run: costs.map(({ run }) => run),
      step: costs.map(({ step }) => step),
      ...Object.fromEntries(names.map((_, l) => [`layer_${l}`, costs.map(({ terms }) => terms[l])])),
      penalty: costs.map(({ penalty }) => penalty),
      total: costs.map(({ total }) => total),
    }),
    run_labels: labelled(tabulate(runs.length, size, labelOf), null, samples),
    run_subsets: labelled(fromRows(draws.subsets)),
    pac_consensus: labelledArray([draws.subsets.length, size, size], consensus.values, [null, samples, samples]),
  };
}

/** All that compares the values of k and η. */
export function describeSurvey(
  candidates: Candidate[],
  winners: Candidate[],
  chosen: Candidate,
  network: Network,
): Outputs {
  const labels = tabulate(network.size, candidates.length, (i, c) => candidates[c].verdict.labels[i]);
  const names = candidates.map(({ k, sparsity }) => `k${k}_sparsity${sparsity}`);
  const againstK = (score: 'pac' | 'cophenet', title: string): Figure => {
    const points = winners.map(({ k, scores, verdict }): Point => {
      const [low, high] = extent(verdict[score].map((value) => value ?? Number.NaN));
      return scores[score] === null ? { x: k, y: null } : { x: k, y: scores[score], low, high };
    });
    const titles = { title, subtitle: 'Median and range over the consensus matrices', xTitle: 'k', yTitle: score };
    return lineChart({ [score]: points }, { ...titles, guides: [{ x: chosen.k, label: 'suggested' }] });
  };
  const steps = winners.map(({ k, runs }) => [`k = ${k}`, runs.map(({ steps }, run) => ({ x: run, y: steps }))]);
  return {
    artifacts: {
      survey: surveyTable(candidates, winners),
      candidates: labelled(labels, network.samples, names),
      runs: runTable(candidates),
    },
    figures: {
      pac: againstK('pac', 'Proportion of ambiguous clustering'),
      cophenet: againstK('cophenet', 'Cophenetic correlation'),
      steps: lineChart(Object.fromEntries(steps), { title: 'Sweeps', xTitle: 'Factorization', yTitle: 'Last sweep' }),
    },
  };
}

function surveyTable(candidates: Candidate[], winners: Candidate[]): Table {
  const records = candidates.map((candidate) => {
    const { k, sparsity, scores, verdict } = candidate;
    const next = winners.find((winner) => winner.k === k + 1);
    const jaccard_next = next && pairJaccard(verdict.labels, next.verdict.labels);
    return { k, sparsity, best_sparsity: winners.includes(candidate), ...scores, jaccard_next };
  });
  return tableOfRecords(
    ['k', 'sparsity', 'best_sparsity', 'quality', 'pac', 'cophenet', 'silhouette', 'agreement', 'jaccard_next'],
    records,
  );
}

function runTable(candidates: Candidate[]): Table {
  const records = candidates.flatMap(({ k, sparsity, runs, votes, agreements }) =>
    runs.map(({ steps, residual, silhouette }, run) => {
      return {
        k,
        sparsity,
        run,
        steps,
        residual_error: residual,
        weight: votes.weights[run],
        silhouette,
        agreement: agreements[run],
      };
    }),
  );
  return tableOfRecords(
    ['k', 'sparsity', 'run', 'steps', 'residual_error', 'weight', 'silhouette', 'agreement'],
    records,
  );
}
