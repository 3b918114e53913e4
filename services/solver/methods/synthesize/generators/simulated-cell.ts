import {
  bytesPerNumber,
  type Dense,
  fromRows,
  row,
  tabulate,
  withPrecision,
  zeros,
} from '../../../../core/data/matrix.js';
import { transpose } from '../../../../core/data/rearrange.js';
import { labelled, labelledArray, numberedLabels } from '../../../../core/data/value.js';
import { invalidParameter } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import { type Params, param } from '../../../contract/params.js';
import { componentImages } from '../../../figures/index.js';
import { mulberry32 } from '../../../numerics/mulberry32.js';
import { defineGenerator } from '../generator.js';

// biome-ignore format: one line a row of the mosaic
const MOSAIC = [
  [7, 7.5], [7, 11], [7, 14.5],
  [10, 5.75], [10, 9.25], [10, 12.75], [10, 16.25],
  [13, 7.5], [13, 11], [13, 14.5],
];

const BATCH = 256;
const MOST_FRAMES_A_SPIKE = 10_000;

const params = {
  x: param.integer({ default: 21, minimum: 1, maximum: 1000, description: 'Pixels across the screen.' }),
  y: param.integer({ default: 23, minimum: 1, maximum: 1000, description: 'Pixels up the screen.' }),
  m: param.integer({ default: 11_409, minimum: 1, maximum: 1e7, description: 'Spikes to collect.' }),
  centres: param.list(param.list(param.number(), { minItems: 2, maxItems: 2 }), {
    default: MOSAIC,
    minItems: 1,
    maxItems: 1000,
    description: 'The x and y of each subunit, in pixels.',
  }),
  sd: param.number({ default: 1.1, minimum: 0.1, description: 'The standard deviation of a subunit, in pixels.' }),
  divisor: param.number({
    default: 25,
    exclusiveMinimum: 0,
    description: 'The drive at which the cell is sure to spike.',
  }),
};

type CellParams = Params<typeof params>;

export const simulatedCell = defineGenerator({
  model: 'simulated-cell',
  description: 'the frames X of binary noise that made an OFF cell with Gaussian subunits spike, for stnmf.',
  params,
  artifacts: {
    X: 'The spike-triggered ensemble, x by y by m.',
    subunits: 'The planted subunits at unit length, each x by y.',
  },
  metrics: { frames_used: 'The frames shown to collect the spikes.' },
  figures: { subunits: 'The planted subunits.' },
  resolve({ x, y, centres }) {
    const outside = centres.find(([i, j]) => i < 0 || j < 0 || i > x - 1 || j > y - 1);
    if (!outside) return undefined;
    throw invalidParameter(
      `params.centres holds (${outside.join(', ')}), off the screen of ${x} x ${y} pixels. Give centres on it.`,
    );
  },
  memory: ({ x, y, m, centres }, precision) =>
    x * y * (2 * m * bytesPerNumber(precision) + 8 * (BATCH + 4 * centres.length)),
  async generate(cell, context) {
    const { x, y, m, centres } = cell;
    const filters = fromRows(centres.map((centre) => gaussianFilter(centre, cell)));
    const { ensemble, shown } = await collectSpikes(filters, cell, context);
    const names = numberedLabels('subunit', centres.length);
    return {
      artifacts: {
        X: labelledArray([x, y, m], ensemble.values),
        subunits: labelledArray([centres.length, x, y], withPrecision(filters, context.precision).values, [names]),
      },
      metrics: { frames_used: shown },
      figures: { subunits: componentImages(labelled(filters, names), [x, y], { title: 'Planted subunits' }) },
    };
  },
});

function gaussianFilter([centreX, centreY]: number[], { x, y, sd }: CellParams): number[] {
  const bell = Array.from(
    tabulate(x, y, (i, j) => Math.exp(-((i - centreX) ** 2 + (j - centreY) ** 2) / (2 * sd ** 2))).values,
  );
  const norm = Math.sqrt(bell.reduce((squares, value) => squares + value ** 2, 0));
  return bell.map((value) => value / norm);
}

/** The ensemble is pixels by spikes. A frame is a spike with the chance (Σ max(0, −filter·frame)² / divisor)². */
async function collectSpikes(
  filters: Dense,
  { m, divisor }: CellParams,
  context: Context,
): Promise<{ ensemble: Dense; shown: number }> {
  const { multiplyByTranspose } = await import('../../../numerics/products.js');
  const uniform = mulberry32(context.seed);
  const [frames, spikeFrames] = [zeros(BATCH, filters.cols), zeros(m, filters.cols, context.precision)];
  let [spikes, shown] = [0, 0];
  while (spikes < m) {
    const draws = drawFrames(frames, uniform);
    const responses = multiplyByTranspose(frames, filters);
    for (let f = 0; f < BATCH && spikes < m; f++, shown++) {
      let drive = 0;
      for (const response of row(responses, f)) drive += Math.max(0, -response) ** 2;
      if (draws[f] < (drive / divisor) ** 2) row(spikeFrames, spikes++).set(row(frames, f));
    }
    if (shown > MOST_FRAMES_A_SPIKE * (spikes + 10)) {
      throw invalidParameter(
        `The cell gave only ${spikes} spikes in ${shown} frames. Lower params.divisor from ${divisor}.`,
      );
    }
    context.progress(spikes / m);
  }
  return { ensemble: transpose(spikeFrames), shown };
}

/** Fills each row with ±1, and returns the uniform drawn after each. */
function drawFrames({ rows, cols, values }: Dense, uniform: () => number): number[] {
  return Array.from({ length: rows }, (_, f) => {
    for (let at = f * cols; at < (f + 1) * cols; at++) values[at] = 2 * Math.floor(2 * uniform()) - 1;
    return uniform();
  });
}
