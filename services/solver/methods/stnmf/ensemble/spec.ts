import { bytesPerNumber, tabulate } from '../../../../core/data/matrix.js';
import { labelled, labelledArray } from '../../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../../core/errors.js';
import { param } from '../../../contract/params.js';
import { defineSpec, type Example, storedBytes } from '../../../contract/spec.js';
import { randomStream } from '../../../numerics/random.js';
import { checkShape } from '../../nmf/checks.js';

export const stnmfEnsembleSpec = defineSpec({
  name: 'stnmf-ensemble',
  summary: 'Build the input of stnmf from a stimulus and spike counts',
  description:
    'Finds the receptive field in the spike-triggered average (STA), crops the stimulus to it, and collapses the ' +
    "frames before each spike into one with the cell's temporal filter.",
  inputs: {
    stimulus: {
      kind: 'matrix',
      axes: [3, 4],
      description: 'Contrasts around 0: trials by x by y by frames, or one trial without that axis.',
    },
    spikes: {
      kind: 'matrix',
      axes: [1, 2],
      nonNegative: true,
      description: "One cell's spike counts, trials by frames.",
    },
  },
  params: {
    tau: param.integer({
      minimum: 1,
      description: "The length of the temporal filter in frames, the spike's own included.",
    }),
    continuous: param.boolean({ default: false, description: 'Whether each trial follows the last without a break.' }),
    sd: param.number({
      exclusiveMinimum: 0,
      default: 3,
      description: 'The crop reaches this many standard deviations from the centre of the receptive field.',
    }),
    min_spikes_per_bin: param.integer({
      minimum: 1,
      default: 1,
      description: 'A bin gives one frame for each spike from this count on.',
    }),
  },
  artifacts: {
    X: 'The ensemble, x by y by spikes. Unlabelled pixels are named by their position on the screen.',
    sta: 'The STA of the whole screen, x by y by tau, oldest frame first.',
    sta_space: 'Its strongest frame, cropped.',
    sta_temp: 'The time course of its strongest pixel, at unit length.',
    window: 'The crop on each axis, from start up to but not including stop.',
  },
  metrics: {
    num_spikes: 'Frames in the ensemble.',
    negated: 'Whether the frames were negated, as those of an OFF cell are.',
  },
  figures: { sta_space: 'The cropped spatial profile.', sta_temp: 'The temporal profile.' },

  resolve({ inputs: { stimulus, spikes }, params: { tau, continuous } }) {
    const [trials, frames] = [stimulus.shape.length === 4 ? stimulus.shape[0] : 1, stimulus.shape.at(-1) as number];
    // One trial's counts may come as a vector, a row or a column.
    const isOneLine = trials === 1 && spikes.shape.filter((length) => length > 1).join() === String(frames);
    if (!isOneLine) checkShape('spikes', spikes.shape, [trials, frames], 'trials by frames of the stimulus');
    if (spikes.nonZeros === 0) throw invalidInput('inputs.spikes holds no spike.');
    const most = continuous ? trials * frames : frames;
    if (tau > most) throw invalidParameter(`params.tau must be at most ${most}, the frames in a row; found ${tau}.`);
    return undefined;
  },

  memory({ inputs: { stimulus, spikes }, params, precision }) {
    const [x, y] = stimulus.shape.slice(-3);
    const unpacked = stimulus.sparse ? 8 * stimulus.shape.reduce((a, b) => a * b) : 0;
    // The counts are not known yet: this allows for two spikes in each bin that has any, and no crop.
    const ensemble = 2 * spikes.nonZeros * x * y * bytesPerNumber(precision);
    return (
      storedBytes(stimulus, stimulus.precision) + unpacked + ensemble + 16 * x * y * params.tau + 200 * spikes.stored
    );
  },

  example,
});

/** A cell that fires one frame after a spot of the screen was bright. */
function example(): Example {
  const [trials, x, y, frames] = [2, 7, 8, 150];
  const random = randomStream(0, 'stimulus');
  const values = new Float64Array(trials * x * y * frames).map(() => (random.uniform() < 0.5 ? -1 : 1));
  const counts = tabulate(trials, frames, (trial, frame) => {
    const spot = [27, 28, 35, 36].map((pixel) => values[(trial * x * y + pixel) * frames + Math.max(frame - 1, 0)]);
    return Math.max(0, spot.reduce((a, b) => a + b) / 2);
  });
  return {
    inputs: { stimulus: labelledArray([trials, x, y, frames], values), spikes: labelled(counts) },
    params: { tau: 3 },
  };
}
