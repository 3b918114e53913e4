/** Reference lines across a plot: a chosen value, a threshold. */
import { HIGHLIGHT } from './theme.js';

/** An upright line at `x`, or a level one at `y`. */
export type Guide = ({ x: number } | { y: number }) & { label?: string };

/** Layers for a plot whose position fields are `x` and `y`. */
export function guideLayers(guides: readonly Guide[] = []) {
  return guides.flatMap((guide) => {
    const data = { values: [{ label: '', ...guide }] };
    const at = (field: 'x' | 'y') => ({ [field]: { field, type: 'quantitative' as const } });
    const [position, corner] =
      'x' in guide
        ? [at('x'), { y: 0, dy: -4, align: 'center' as const }]
        : [at('y'), { x: 'width' as const, dy: -3, align: 'right' as const }];
    return [
      { data, mark: { type: 'rule' as const, color: HIGHLIGHT, strokeDash: [4, 3] }, encoding: position },
      {
        data,
        mark: { type: 'text' as const, color: HIGHLIGHT, baseline: 'bottom' as const, ...corner },
        encoding: { ...position, text: { field: 'label' } },
      },
    ];
  });
}
