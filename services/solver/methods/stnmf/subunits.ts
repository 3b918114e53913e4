/** From fitted modules to subunits and their geometry. Nothing here needs the data. */
import { type Dense, mapStored, row } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import { sumOfSquares } from '../../numerics/elementwise.js';
import { mean } from '../../numerics/statistics/moments.js';
import type { MeasureSettings } from './settings.js';
import { effectiveDiameter, fitGaussian, type Gaussian } from './spatial/gaussian.js';
import { isLocalized, moransI, peakOf, unmasked } from './spatial/image.js';
import { outlineOf } from './spatial/outline.js';
import { coveredOnce, lineCentroid, type Ring } from './spatial/rings.js';

/** A finished factorization. Pictures are NaN where masked. */
export interface Factorization {
  pictures: Dense[];
  /** Modules by spikes. */
  H: Dense;
  sta: Dense;
  res: number;
}

export interface Module {
  picture: Dense;
  /** Its row of H. */
  source: number;
  weight: number;
  moransi: number;
  localized: boolean;
}

export interface Blob {
  gaussian: Gaussian;
  outline: Ring;
  diameter: number;
}

export interface Subunit extends Blob {
  /** Its position among the modules. */
  index: number;
  picture: Dense;
  ratio: number;
  polarity: number;
  /** NaN without a receptive field. */
  distance: number;
}

export interface Cell {
  modules: Module[];
  subunits: Subunit[];
  sta: Dense;
  /** Null if the STA is all zero. */
  field: Blob | null;
  coverage: number | null;
}

/** Diameters are those of the ellipse at this many standard deviations. */
export const ELLIPSE_SIGMAS = 2;

export function measureCell(fit: Factorization, settings: MeasureSettings, context: Context): Cell {
  const { sta } = fit;
  const modules = rankModules(fit, settings);
  const field = sta.values.some((value) => Math.abs(value) > 0)
    ? measureBlob(sta, settings.sta_smoothing, settings)
    : null;
  const localized = modules.filter((module) => module.localized);
  const totalWeight = Math.hypot(...localized.map(({ weight }) => weight)) || 1;
  const subunits = localized.map((module, k): Subunit => {
    context.progress(k / localized.length);
    const norm = Math.sqrt(sumOfSquares(unmasked(module.picture)));
    const picture = mapStored(module.picture, (value) => value / norm);
    const blob = measureBlob(picture, settings.outline_smoothing, settings);
    return {
      ...blob,
      index: modules.indexOf(module),
      picture,
      ratio: module.weight / totalWeight,
      polarity: Math.sign(peakOf(picture.values) * module.weight),
      distance: field ? settings.pixel_size * distanceBetween(blob.outline, field.outline) : Number.NaN,
    };
  });
  context.progress(1);
  const outlines = subunits.map(({ outline }) => outline);
  return { modules, subunits, sta, field, coverage: field && coveredOnce(field.outline, outlines) };
}

function rankModules({ pictures, H }: Factorization, { moransi_threshold, sort }: MeasureSettings): Module[] {
  const modules = pictures.map((picture, source) => ({
    picture,
    source,
    weight: mean(row(H, source)),
    moransi: moransI(picture),
    localized: isLocalized(picture, moransi_threshold),
  }));
  if (sort) modules.sort((a, b) => +b.localized - +a.localized || Math.abs(b.weight) - Math.abs(a.weight));
  return modules;
}

function measureBlob(picture: Dense, smoothing: number, { pixel_size }: MeasureSettings): Blob {
  const gaussian = fitGaussian(picture);
  const diameter = pixel_size * effectiveDiameter(gaussian, ELLIPSE_SIGMAS);
  return { gaussian, outline: outlineOf(picture, smoothing), diameter };
}

function distanceBetween(a: Ring, b: Ring): number {
  const [[ax, ay], [bx, by]] = [lineCentroid(a), lineCentroid(b)];
  return Math.hypot(ax - bx, ay - by);
}
