import type { Figure } from '../../../../core/data/figure.js';
import { MUTED, PLOT_SIZE, rounded, themed } from '../../../figures/theme.js';
import type { MeasureSettings } from '../settings.js';
import type { Cell, Module } from '../subunits.js';
import { colourBySubunit } from './palette.js';
import { modulesPanel, outlinesPanel, staPanel } from './pictures.js';

const DOT = { type: 'circle', size: 70, opacity: 1, stroke: MUTED, strokeWidth: 0.5 };
const OWN_COLOURS = { scale: { color: 'independent', fill: 'independent', stroke: 'independent' } };

export function cellFigures(cell: Cell, settings: MeasureSettings): Record<string, Figure> {
  const hasSizes = cell.field && cell.subunits.length > 0 && settings.pixel_size > 0;
  return { summary: summary(cell, settings), ...(hasSizes && { diameters: diametersByDistance(cell, settings) }) };
}

function summary(cell: Cell, settings: MeasureSettings): Figure {
  const field = { vconcat: [staPanel(cell, settings), outlinesPanel(cell, settings)], resolve: OWN_COLOURS };
  const pictures = { hconcat: [modulesPanel(cell, settings), field], resolve: OWN_COLOURS };
  const dots = {
    hconcat: [
      dotsByModule(cell, settings, 'Average weight', ({ weight }) => weight),
      dotsByModule(cell, settings, 'Autocorrelation', ({ moransi }) => Math.min(1, Math.max(0, moransi)), [0, 1]),
    ],
  };
  const figure = { vconcat: settings.full ? [pictures, dots] : [pictures], resolve: OWN_COLOURS };
  return themed(figure as Figure, { title: `${cell.subunits.length} of ${cell.modules.length} modules are subunits` });
}

function dotsByModule(
  { modules, subunits }: Cell,
  { colors }: MeasureSettings,
  title: string,
  measure: (module: Module) => number,
  domain?: number[],
): object {
  const values = modules.map((module, index) => ({
    module: index + 1,
    subunit: subunits.findIndex((subunit) => subunit.index === index),
    value: rounded(measure(module)),
  }));
  return {
    width: 340,
    height: 110,
    data: { values },
    mark: DOT,
    encoding: {
      x: { field: 'module', type: 'ordinal', axis: { title: 'Module', labelAngle: 0, labelOverlap: true } },
      y: { field: 'value', type: 'quantitative', axis: { title, tickCount: 4 }, ...(domain && { scale: { domain } }) },
      color: colourBySubunit(subunits.length, colors),
    },
  };
}

function diametersByDistance({ subunits }: Cell, { colors }: MeasureSettings): Figure {
  const values = subunits.map(({ diameter, distance }, subunit) => ({
    subunit,
    diameter: rounded(diameter),
    distance: rounded(distance),
  }));
  const encoding = {
    x: { field: 'distance', type: 'quantitative', title: 'Distance from the centre (µm)' },
    y: { field: 'diameter', type: 'quantitative', title: 'Diameter (µm)' },
    color: colourBySubunit(subunits.length, colors),
  };
  return themed({ ...PLOT_SIZE, data: { values }, mark: DOT, encoding } as Figure, { title: 'Subunit diameters' });
}
