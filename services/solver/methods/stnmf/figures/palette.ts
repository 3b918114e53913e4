/** Colour maps, and the colour of each subunit. */
import type { ColorScheme } from 'vega';
import { FAINT } from '../../../figures/index.js';
import { COLOUR_MAPS, type MeasureSettings } from '../settings.js';

export type ColourMap = (typeof COLOUR_MAPS)[number];

const OWN_MAPS: Partial<Record<ColourMap, string[]>> = {
  hsv: ['#ff0000', '#ffff00', '#00ff00', '#00ffff', '#0000ff', '#ff00ff', '#ff0000'],
  rwb: ['#ff0000', '#ffffff', '#000000'],
  filter: ['#000000', '#808080', '#ffffff'],
};

export function coloursOf(map: ColourMap): ColorScheme | string[] {
  return OWN_MAPS[map] ?? (map as ColorScheme);
}

/** A colour channel for a field `subunit` that counts from 0. Where it is -1 the colour is grey. */
export function colourBySubunit(count: number, colors: MeasureSettings['colors']) {
  const condition = { test: 'datum.subunit >= 0', field: 'subunit', legend: null };
  const map = COLOUR_MAPS.find((name) => name === colors);
  if (!map) {
    const scale = { domain: Array.from({ length: count }, (_, k) => k), range: [colors].flat() };
    return { condition: { ...condition, type: 'nominal', scale }, value: FAINT } as const;
  }
  const palette = OWN_MAPS[map] ? { range: OWN_MAPS[map], interpolate: 'rgb' } : { scheme: map };
  const scale = { domain: [0, Math.max(count, 1)], ...palette };
  return { condition: { ...condition, type: 'quantitative', scale }, value: FAINT } as const;
}
