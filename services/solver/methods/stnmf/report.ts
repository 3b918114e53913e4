/** The outputs that `stnmf` and `stnmf-measure` share. */
import { type Dense, floats, fromRows, precisionOf } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import {
  type LabelledArray,
  type Labels,
  labelled,
  labelledArray,
  labelledVector,
  numberedLabels,
  type Table,
  table,
  tableOfRecords,
} from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import type { Result } from '../../contract/spec.js';
import { cellFigures } from './figures/index.js';
import type { MeasureSettings } from './settings.js';
import { ellipseOf } from './spatial/gaussian.js';
import { type Cell, ELLIPSE_SIGMAS, type Factorization, measureCell, type Subunit } from './subunits.js';

/** `labels` are those of the ensemble: x, y and spikes. */
export function reportCell(fit: Factorization, labels: Labels[], settings: MeasureSettings, context: Context): Result {
  const cell = measureCell(fit, settings, context);
  const { modules, subunits, sta, field } = cell;
  warnAbout(cell, settings, context);
  const [xLabels, yLabels, spikeLabels] = labels;
  const [moduleNames, subunitNames] = [
    numberedLabels('module', modules.length),
    numberedLabels('subunit', subunits.length),
  ];
  const stack = (items: { picture: Dense }[], names: string[]): LabelledArray => {
    const values = floats(items.length * sta.values.length, precisionOf(fit.H));
    for (const [k, { picture }] of items.entries()) values.set(picture.values, k * sta.values.length);
    return labelledArray([items.length, sta.rows, sta.cols], values, [names, xLabels, yLabels]);
  };
  const bySubunit = (measure: (subunit: Subunit) => number): LabelledArray =>
    labelledVector(subunits.map(measure), subunitNames);
  const order = modules.map(({ source }) => source);
  return {
    artifacts: {
      modules: stack(modules, moduleNames),
      weights: labelled(selectRows(fit.H, order), moduleNames, spikeLabels),
      moransi: labelledVector(
        modules.map(({ moransi }) => moransi),
        moduleNames,
      ),
      localized: bySubunit(({ index }) => index),
      subunits: stack(subunits, subunitNames),
      ratios: bySubunit(({ ratio }) => ratio),
      polarities: bySubunit(({ polarity }) => polarity),
      diameters: bySubunit(({ diameter }) => diameter),
      outlines: outlineTable(subunits, subunitNames),
      modules_info: moduleTable(cell, moduleNames, subunitNames),
      sta: labelled(sta, xLabels, yLabels),
      ...(field && {
        distances: bySubunit(({ distance }) => distance),
        sta_outline: labelled(fromRows(field.outline), null, ['x', 'y']),
      }),
    },
    metrics: {
      num_subunits: subunits.length,
      res: fit.res,
      coverage: cell.coverage,
      sta_diameter: field?.diameter ?? null,
    },
    figures: cellFigures(cell, settings),
  };
}

function warnAbout(
  { modules, subunits, field }: Cell,
  { pixel_size, moransi_threshold }: MeasureSettings,
  context: Context,
): void {
  if (pixel_size === 0) {
    context.warn(
      'no_pixel_size',
      'pixel_size is 0, so all diameters and distances are 0. "stnmf-measure" sets it without a new fit.',
    );
  }
  if (subunits.length === 0) {
    const best = Math.max(...modules.map(({ moransi }) => moransi)).toFixed(3);
    context.warn(
      'no_subunits',
      `No module is localized: the largest Moran's I is ${best}, against the threshold ${moransi_threshold}. ` +
        '"stnmf-consensus" suggests a sparsity.',
    );
  }
  if (!field)
    context.warn('zero_sta', 'The mean frame is 0, so there is no receptive field for distances and coverage.');
}

function outlineTable(subunits: Subunit[], names: string[]): Table {
  const points = subunits.flatMap(({ outline }, k) => outline.map(([x, y]) => ({ subunit: names[k], x, y })));
  return tableOfRecords(['subunit', 'x', 'y'], points);
}

function moduleTable({ modules, subunits }: Cell, moduleNames: string[], subunitNames: string[]): Table {
  const ifLocalized = (measure: (subunit: Subunit, k: number) => number | string): (number | string | null)[] =>
    modules.map((_, index) => {
      const k = subunits.findIndex((subunit) => subunit.index === index);
      return k < 0 ? null : measure(subunits[k], k);
    });
  return table({
    index: modules.map((_, index) => index),
    module: moduleNames,
    weight: modules.map(({ weight }) => weight),
    moransi: modules.map(({ moransi }) => moransi),
    localized: modules.map(({ localized }) => localized),
    subunit: ifLocalized((_, k) => subunitNames[k]),
    polarity: ifLocalized(({ polarity }) => polarity),
    diameter: ifLocalized(({ diameter }) => diameter),
    distance: ifLocalized(({ distance }) => distance),
    centre_x: ifLocalized(({ gaussian }) => gaussian.x),
    centre_y: ifLocalized(({ gaussian }) => gaussian.y),
    semi_major: ifLocalized(({ gaussian }) => ellipseOf(gaussian, ELLIPSE_SIGMAS).major),
    semi_minor: ifLocalized(({ gaussian }) => ellipseOf(gaussian, ELLIPSE_SIGMAS).minor),
    angle: ifLocalized(({ gaussian }) => ellipseOf(gaussian, ELLIPSE_SIGMAS).angle),
  });
}
