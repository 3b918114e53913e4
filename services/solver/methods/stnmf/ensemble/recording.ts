/** Sums over the stimulus before each spike. */
import { type Dense, type Floats, floats, row, toDense, zeros } from '../../../../core/data/matrix.js';
import { describeCell } from '../../../../core/data/summary.js';
import type { LabelledArray } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';

/** The bins that hold a spike and have a full window, in time order. */
export interface Recording {
  stimulus: Floats;
  pixels: number;
  frames: number;
  tau: number;
  counts: number[];
  /** Pixel 0 in frame t of the window of bin b is `stimulus[windows[b * tau + t]]`; each pixel is `frames` further. */
  windows: Float64Array;
}

export function recordingOf(
  stimulus: LabelledArray,
  spikes: LabelledArray,
  tau: number,
  continuous: boolean,
): Recording {
  const [x, y, frames] = stimulus.shape.slice(-3);
  const all = toDense(spikes.data).values;
  const bins: number[] = [];
  for (const [bin, count] of all.entries()) {
    if (!Number.isInteger(count)) {
      const where = describeCell([Math.floor(bin / spikes.data.cols), bin % spikes.data.cols], spikes.labels);
      throw invalidInput(
        `inputs.spikes holds ${count} at ${where}. Give whole counts for each frame, not rates or times.`,
      );
    }
    if (count > 0 && (continuous ? bin : bin % frames) >= tau - 1) bins.push(bin);
  }
  if (bins.length === 0)
    throw invalidInput(`No spike of inputs.spikes has a full window of ${tau} frames. Lower params.tau.`);
  const windows = new Float64Array(bins.length * tau).map((_, at) => {
    const time = bins[Math.floor(at / tau)] - tau + 1 + (at % tau);
    return Math.floor(time / frames) * x * y * frames + (time % frames);
  });
  return {
    stimulus: toDense(stimulus.data).values,
    pixels: x * y,
    frames,
    tau,
    counts: bins.map((bin) => all[bin]),
    windows,
  };
}

/** Pixels by tau. */
export function triggeredAverage(
  { stimulus, pixels, frames, tau, counts, windows }: Recording,
  context: Context,
): Dense {
  const total = counts.reduce((a, b) => a + b);
  const sta = zeros(pixels, tau);
  for (let pixel = 0; pixel < pixels; pixel++) {
    const sums = row(sta, pixel);
    for (let b = 0; b < counts.length; b++) {
      for (let t = 0; t < tau; t++) sums[t] += counts[b] * stimulus[windows[b * tau + t] + pixel * frames];
    }
    sums.set(sums.map((value) => value / total));
    context.progress(pixel / pixels);
  }
  return sta;
}

/** The chosen pixels by spikes: the window of bin b, contracted with `filter`, `copies[b]` times over. */
export function collapseWindows(
  { stimulus, frames, tau, windows }: Recording,
  chosen: number[],
  filter: Floats,
  copies: number[],
  context: Context,
): Floats {
  const ensemble = floats(chosen.length * copies.reduce((a, b) => a + b), context.precision);
  let next = 0;
  for (const pixel of chosen) {
    for (let b = 0; b < copies.length; b++) {
      let value = 0;
      for (let t = 0; t < tau; t++) value += filter[t] * stimulus[windows[b * tau + t] + pixel * frames];
      for (let copy = 0; copy < copies[b]; copy++) ensemble[next++] = value;
    }
    context.progress(next / ensemble.length);
  }
  return ensemble;
}
