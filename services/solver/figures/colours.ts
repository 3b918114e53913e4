/** Numbers as colours. */
import type { ColorScheme } from 'vega';
import { extent, quantiles } from '../numerics/statistics/order.js';
import { DIVERGING, numberFormat, SEQUENTIAL } from './theme.js';

export interface ColourOptions {
  /** A Vega scheme such as `viridis`, or colours from low to high. By default blues, or blue to red around zero. */
  colours?: ColorScheme | string[];
  /** The values at the two ends of the colours; what lies beyond is clipped. */
  domain?: [number, number];
  /** Sets `domain` from two quantiles of what is drawn, such as [0.01, 0.99]. */
  clip?: [number, number];
  /** The title of the colour bar. */
  valueTitle?: string;
}

/** The colour channel for a field `value` that holds `values`. */
export function colourByValue(values: ArrayLike<number>, options: ColourOptions) {
  const domain = options.domain ?? naturalDomain(values, options);
  const { colours = domain[0] < 0 ? DIVERGING : SEQUENTIAL } = options;
  const palette = typeof colours === 'string' ? { scheme: colours } : { range: colours, interpolate: 'rgb' as const };
  return {
    field: 'value',
    type: 'quantitative',
    scale: { domain, clamp: true, nice: false, ...palette },
    legend: { title: options.valueTitle ?? null, tickCount: 4, ...numberFormat(Math.max(domain[1], -domain[0])) },
  } as const;
}

function naturalDomain(values: ArrayLike<number>, { clip, colours }: ColourOptions): [number, number] {
  const clipped = clip && quantiles(Float64Array.from(values).filter(Number.isFinite), clip);
  const [least, most] = clipped && clipped[0] < clipped[1] ? clipped : extent(values);
  if (least < most && (colours || (clip && least >= 0))) return [least, most];
  const reach = Math.max(most, -least);
  return least < 0 ? [-reach, reach] : [0, reach > 0 ? reach : 1];
}
