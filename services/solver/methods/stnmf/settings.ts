/** The parameters, checks and outputs that the stnmf methods share. */
import type { Precision } from '../../../core/data/matrix.js';
import type { NumbersSummary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { type Params, param } from '../../contract/params.js';
import { storedBytes } from '../../contract/spec.js';

export const ENSEMBLE_INPUT = {
  kind: 'matrix',
  axes: [3],
  missing: true,
  description: 'The spike-triggered ensemble, x by y by spikes. A pixel that is NaN in any frame is masked.',
} as const;

export const DEFAULT_RANK = 20;

export const HALS_PARAMS = {
  num_iter: param.integer({ minimum: 0, default: 1000, description: 'Iterations of a fit; nothing else stops it.' }),
  alpha: param.number({
    minimum: 0,
    maximum: 1000,
    default: 0.5,
    description: 'Sets the most sweeps over the modules in an iteration: 1 + alpha·ρ, with ρ about pixels / (r + 1).',
  }),
  eps: param.number({
    minimum: 0,
    default: 0.1,
    description: 'The sweeps of an iteration end once one changes the modules by this share of the first.',
  }),
};

export const COLOUR_MAPS = ['hsv', 'viridis', 'plasma', 'turbo', 'rainbow', 'greys', 'rwb', 'filter'] as const;

const colour = { ...param.text(), pattern: '^#[0-9a-fA-F]{6}$' };
const smoothing = { minimum: 0, maximum: 10 };

export const MEASURE_PARAMS = {
  pixel_size: param.number({ minimum: 0, default: 0, description: 'Micrometres a pixel. At 0 all sizes are 0.' }),
  moransi_threshold: param.number({
    exclusiveMinimum: -1,
    exclusiveMaximum: 1,
    default: 0.25,
    description: "A module whose Moran's I is larger is localized, and so a subunit.",
  }),
  sort: param.boolean({
    default: true,
    description: 'Puts localized modules first, each group by falling mean weight.',
  }),
  outline_smoothing: param.number({
    ...smoothing,
    default: 0.5,
    description: "The blur, in pixels, before a subunit's outline is traced.",
  }),
  sta_smoothing: param.number({ ...smoothing, default: 1.2, description: 'The same for the outline of the STA.' }),
  full: param.boolean({ default: true, description: "Adds the mean weights and Moran's I to the summary figure." }),
  colors: param.either([param.choice(COLOUR_MAPS), colour, param.list(colour, { minItems: 1 })], {
    default: 'hsv',
    description:
      'The colours of the subunits in figures: a colour map, one colour such as "#d9480f", or a list of them.',
  }),
  cmap: param.optional(param.choice(COLOUR_MAPS), {
    description: 'One colour map for the modules and the STA. null: "rwb" and "filter".',
  }),
};

export type MeasureSettings = Params<typeof MEASURE_PARAMS>;

export const CELL_OUTPUTS = {
  artifacts: {
    modules: 'The columns of W as pictures, r by x by y; NaN where masked.',
    weights: 'H, modules by spikes.',
    moransi: "Moran's I of each module.",
    localized: 'The 0-based position of each subunit among the modules.',
    subunits: 'The localized modules at unit length; NaN where masked.',
    ratios: 'Their mean weights, as a vector of unit length.',
    polarities: '1 for an ON subunit, -1 for an OFF subunit.',
    diameters: "The effective diameter of each subunit's 2-sigma ellipse, in micrometres.",
    distances: "From the centre of each subunit's outline to that of the STA's, in micrometres.",
    outlines: 'The points of each closed outline, in pixels.',
    modules_info: "A row a module: weight, Moran's I and, for a subunit, its sizes and its ellipse in pixels.",
    sta: 'The mean frame; NaN where masked.',
    sta_outline: 'The points of its outline, in pixels.',
  },
  metrics: {
    num_subunits: 'The number of localized modules.',
    res: '‖V − WH‖ over the kept pixels.',
    coverage: "The share of the STA's outline that lies in exactly one subunit's.",
    sta_diameter: "The effective diameter of the STA's 2-sigma ellipse, in micrometres.",
  },
  figures: {
    summary: "The modules, the STA, the outlines, and each module's weight and Moran's I.",
    diameters: "Each subunit's diameter against its distance from the centre.",
  },
};

export function checkEnsemble({ shape: [x, y, spikes], nonZeros }: NumbersSummary, r: number): void {
  if (nonZeros === 0) throw invalidInput('inputs.X has no entry other than zero, so there is nothing to factorize.');
  checkRank(r, x * y, spikes);
}

export function checkRank(r: number, pixels: number, spikes: number): void {
  const size = `${pixels} unmasked pixels and ${spikes} spikes`;
  const most = 2 * (Math.min(pixels, spikes) - 1);
  if (most === 0) throw invalidInput(`inputs.X needs at least 2 pixels and 2 spikes; found ${size}.`);
  if (r > most) throw invalidParameter(`params.r must be at most ${most} for ${size}; found ${r}.`);
}

/** The ensemble with its working copies, V·Vᵀ with one term of its sum, and the factors of a fit. */
export function fitBytes(X: NumbersSummary, r: number, precision: Precision): number {
  const [x, y, spikes] = X.shape;
  const pixels = x * y;
  const copies = Number(X.sparse || X.precision !== precision) + Number(X.missing > 0);
  const moments = pixels <= 2 * spikes ? 24 * pixels * (pixels + 1024) : 8 * pixels * spikes;
  return storedBytes(X, X.precision) + 8 * copies * pixels * spikes + moments + 8 * r * (40 * pixels + 4 * spikes);
}

/** Outlines are traced on a few copies of a picture with 64 times the pixels. */
export function measureBytes(x: number, y: number): number {
  return 48 * (8 * x + 30) * (8 * y + 30);
}
