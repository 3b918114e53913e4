import { invalidParameter } from '../../../../core/errors.js';
import { defineSpec, storedBytes } from '../../../contract/spec.js';
import { examplePictures } from '../example.js';
import {
  checkNotZero,
  checkSvdRanks,
  FACTOR_ARTIFACTS,
  factorBytes,
  RECORD_BYTES,
  refuseUnused,
  resolveTraining,
  SAMPLES_INPUT,
  trainingBytes,
  WEIGHTS,
  WEIGHTS_OF,
} from '../settings.js';
import { asList, layerSizes, runsOf, SWEEP_PARAMS, SWEEPS, type SweepParams } from './grid.js';

const MOST_RUNS = 1000;

export const deepNmfSweepSpec = defineSpec({
  name: 'deep-nmf-sweep',
  summary: 'Train deep-nmf over a grid of ranks and weights, or over depths, and choose a run',
  description:
    'Runs every combination on the same shuffled rows and from the same seed, spread over all workers, and picks the cheapest of the nearly best.',
  inputs: { X: SAMPLES_INPUT },
  params: SWEEP_PARAMS,
  artifacts: {
    summary:
      'A row a run, by rising error: its parameters, depth, final error and ranks, whether it was chosen and, with use_seconds, its time.',
    history: 'The records of all runs.',
    ...FACTOR_ARTIFACTS,
  },
  metrics: {
    num_runs: 'Combinations trained.',
    best_error: 'The lowest final relative error.',
    chosen_run: 'The number of the chosen run, whose factors are the artifacts.',
    chosen_ranks: 'Its ranks.',
    relative_error: 'Its final relative error.',
  },
  figures: {
    grid: 'For the grids: the best run at each (r1, r2), coloured by final rank and by final error.',
    history: 'The curves of each depth, or of the chosen run of a grid.',
  },

  resolve({ inputs: { X }, params }) {
    checkNotZero(X);
    const { model, grid, epochs } = SWEEPS[params.sweep];
    const [rows, cols] = X.shape;
    refuseUnused(
      params,
      ['r1', 'r2', 'ranks', ...Object.keys(WEIGHTS)],
      Object.keys(grid),
      `the sweep "${params.sweep}"`,
    );
    const resolved: SweepParams = {
      ...params,
      ...Object.fromEntries(
        Object.entries(grid).map(([name, usual]) => [name, params[name as keyof SweepParams] ?? usual]),
      ),
      ...resolveTraining(params, model, params.init),
      epochs: params.epochs ?? epochs,
      x_train: params.x_train ?? Math.min(2000, rows),
    };
    const counts = asList(resolved.x_train);
    if (Math.max(...counts) > rows)
      throw invalidParameter(`params.x_train must be at most ${rows}, the rows of X; found ${Math.max(...counts)}.`);
    const layers = layerSizes(resolved);
    if (layers.length === 0)
      throw invalidParameter('Every params.r2 is above every params.r1, so no run is left. Lower r2.');
    const lists = [counts, resolved.epochs, ...WEIGHTS_OF[model].map((name) => resolved[name])];
    const runs = lists.reduce((count: number, values) => count * asList(values).length, layers.length);
    if (runs > MOST_RUNS)
      throw invalidParameter(
        `The lists in params make ${runs} runs, and a sweep has at most ${MOST_RUNS}. Shorten them.`,
      );
    if (params.init === 'ssvd') for (const ranks of layers) checkSvdRanks(ranks, [Math.min(...counts), cols]);
    return resolved;
  },

  memory({ inputs: { X }, params, precision }) {
    const runs = runsOf(params);
    const kept = runs.map(
      ({ x_train, ranks, epochs, snapshot_every }) =>
        factorBytes([x_train, X.shape[1]], ranks) + (RECORD_BYTES * epochs) / snapshot_every,
    );
    const working = Math.max(...runs.map(({ ranks }) => trainingBytes(X, ranks, precision)));
    return working + storedBytes(X, precision) + kept.reduce((a, b) => a + b);
  },

  example: () => ({
    inputs: { X: examplePictures() },
    params: {
      r1: [3, 5],
      r2: [2, 4],
      l1_lambda: 0,
      l1_cos: 0,
      epochs: 20,
      snapshot_every: 10,
      init_scale: 0.4,
    },
  }),
});
