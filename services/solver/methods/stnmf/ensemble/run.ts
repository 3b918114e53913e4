import type { Figure } from '../../../../core/data/figure.js';
import { column, type Dense, dense, type Floats, fromRows, row, tabulate } from '../../../../core/data/matrix.js';
import {
  type LabelledArray,
  labelled,
  labelledArray,
  labelledVector,
  labelsOrPositions,
  transposeLabelled,
} from '../../../../core/data/value.js';
import { FactordError, invalidInput, invalidParameter } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../../contract/spec.js';
import { heatMap, lineChart } from '../../../figures/index.js';
import { argmax, argmin, positions } from '../../../numerics/statistics/order.js';
import { fitGaussian } from '../spatial/gaussian.js';
import { peakPosition } from '../spatial/image.js';
import { collapseWindows, recordingOf, triggeredAverage } from './recording.js';
import type { stnmfEnsembleSpec } from './spec.js';

type Range = [start: number, stop: number];

/** The receptive field is sought this many pixels around the peak. */
const SEARCH = 20;
const MOST_ENTRIES = 2 ** 29;

export function run(
  { stimulus, spikes }: InputsOf<typeof stnmfEnsembleSpec>,
  params: ParamsOf<typeof stnmfEnsembleSpec>,
  context: Context,
): Result {
  const { tau } = params;
  const [x, y] = stimulus.shape.slice(-3);
  const recording = recordingOf(stimulus, spikes, tau, params.continuous);
  const sta = triggeredAverage(recording, context.scope('sta', 0, 0.7));
  const peak = peakPosition(sta.values);
  if (sta.values[peak] === 0)
    throw invalidInput('The spike-triggered average is 0, so there is no receptive field to crop to.');
  const strongestFrame = dense(x, y, column(sta, peak % tau));
  const window = receptiveWindow(strongestFrame, params.sd);
  const space = crop(strongestFrame, window);
  const course = row(sta, Math.floor(peak / tau));
  const length = Math.hypot(...course);
  const temporal = course.map((value) => value / length);

  const negated = argmin(temporal) > argmax(temporal);
  const filter = temporal.map((value) => (negated ? -value : value));
  const pixels = Array.from(
    crop(
      tabulate(x, y, (i, j) => i * y + j),
      window,
    ).values,
  );
  const copies = recording.counts.map((count) => Math.max(0, count - params.min_spikes_per_bin + 1));
  const total = copies.reduce((a, b) => a + b);
  checkSize(total, pixels.length, params.min_spikes_per_bin);
  const ensemble = collapseWindows(recording, pixels, filter, copies, context.scope('frames', 0.7, 1));

  const axes = [-3, -2].map((back) => stimulus.shape.length + back);
  const cropped = axes.map((axis, a) => labelsOrPositions(stimulus, axis).slice(...window[a]));
  const sta_space = labelled(space, cropped[0], cropped[1]);
  return {
    artifacts: {
      X: labelledArray([space.rows, space.cols, total], ensemble, cropped),
      sta: labelledArray(
        [x, y, tau],
        sta.values,
        axes.map((axis) => stimulus.labels[axis]),
      ),
      sta_space,
      sta_temp: labelledVector(temporal),
      window: labelled(fromRows(window), ['x', 'y'], ['start', 'stop']),
    },
    metrics: { num_spikes: total, negated },
    figures: profileFigures(sta_space, temporal),
  };
}

function crop({ cols, values }: Dense, [[left, right], [bottom, top]]: Range[]): Dense {
  return tabulate(right - left, top - bottom, (i, j) => values[(left + i) * cols + bottom + j]);
}

function receptiveWindow(frame: Dense, sd: number): Range[] {
  const around = (centre: number, reach: number, length: number): Range => [
    Math.max(0, Math.trunc(centre - reach)),
    Math.min(length, Math.trunc(centre + reach + 1)),
  ];
  const peak = peakPosition(frame.values);
  const near = [
    around(Math.floor(peak / frame.cols), SEARCH, frame.rows),
    around(peak % frame.cols, SEARCH, frame.cols),
  ];
  const { x, y, sdX, sdY } = fitGaussian(crop(frame, near));
  const window = [around(near[0][0] + x, sd * sdX, frame.rows), around(near[1][0] + y, sd * sdY, frame.cols)];
  if (window.every(([start, stop]) => start < stop)) return window;
  throw invalidInput('The receptive field fitted to the spike-triggered average lies off the screen. Raise params.sd.');
}

function checkSize(frames: number, pixels: number, fewest: number): void {
  if (frames === 0) throw invalidParameter(`params.min_spikes_per_bin is ${fewest}, but no bin has so many. Lower it.`);
  if (frames * pixels <= MOST_ENTRIES) return;
  throw new FactordError(
    'limit_exceeded',
    `The ensemble would hold ${frames} frames of ${pixels} pixels, more than ${MOST_ENTRIES} numbers. ` +
      'Check that inputs.spikes holds counts; else lower params.sd or raise params.min_spikes_per_bin.',
  );
}

function profileFigures(space: LabelledArray, temporal: Floats): Record<string, Figure> {
  const points = Array.from(temporal, (y, t) => ({ x: t + 1 - temporal.length, y }));
  const upward = { rowOrder: positions(space.shape[1]).reverse(), keepOrder: true };
  return {
    sta_space: heatMap(transposeLabelled(space), {
      title: 'Spatial profile',
      rowTitle: 'y',
      columnTitle: 'x',
      ...upward,
    }),
    sta_temp: lineChart({ filter: points }, { title: 'Temporal profile', xTitle: 'Frame, from the spike' }),
  };
}
