import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Loss } from '../service.js';
import { formatValue } from '../wording.js';

const MOST_SERIES = 8;
const MOST_POINTS = 500;
const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [220, 66, 14, 10, 38];

/** A few round numbers between the two. */
function ticks(low: number, high: number, leastStep = 0): number[] {
  const rough = (high - low) / 4;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, magnitude * ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function extent(values: number[]): [number, number] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = high - low > 1e-9 * Math.abs(high) ? 0 : Math.abs(high) / 100 || 1;
  return [low - margin, high + margin];
}

function curvesOf(losses: readonly Loss[]): [string, Loss[]][] {
  // A resumed run reports some points again.
  const bySeries = new Map<string, Map<number, Loss>>();
  for (const point of losses) {
    bySeries.set(point.series, (bySeries.get(point.series) ?? new Map()).set(point.iteration, point));
  }
  return [...bySeries].map(([name, points]) => {
    const every = Math.ceil(points.size / MOST_POINTS);
    const sorted = [...points.values()].sort((a, b) => a.iteration - b.iteration);
    return [name, sorted.filter((_, i) => i % every === 0 || i === points.size - 1)];
  });
}

export function LossChart({ losses }: { losses: readonly Loss[] }): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(300);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(contentRect.width));
    observer.observe(frame.current as Element);
    return () => observer.disconnect();
  }, []);
  const all = curvesOf(losses);
  const curves = all.slice(0, MOST_SERIES);
  const points = curves.flatMap(([, curve]) => curve);
  const [first, last] = extent(points.map(({ iteration }) => iteration));
  const [low, high] = extent(points.map(({ loss }) => loss));
  const x = (iteration: number): number => LEFT + ((iteration - first) / (last - first)) * (width - LEFT - RIGHT);
  const y = (loss: number): number => TOP + ((high - loss) / (high - low)) * (HEIGHT - TOP - BOTTOM);
  return (
    <div ref={frame} class="chart">
      <svg width={width} height={HEIGHT} role="img" aria-label="Loss by iteration">
        {ticks(low, high).map((tick) => (
          <g key={tick}>
            <line x1={LEFT} x2={width - RIGHT} y1={y(tick)} y2={y(tick)} />
            <text x={LEFT - 8} y={y(tick) + 4} text-anchor="end">
              {Math.abs(tick) >= 1e6 ? tick.toExponential(2) : formatValue(tick)}
            </text>
          </g>
        ))}
        {ticks(first, last, 1).map((tick) => (
          <text key={tick} x={x(tick)} y={HEIGHT - BOTTOM + 16} text-anchor="middle">
            {tick}
          </text>
        ))}
        <text x={(LEFT + width - RIGHT) / 2} y={HEIGHT - 4} text-anchor="middle">
          iteration
        </text>
        {curves.map(([name, curve], i) => (
          <polyline
            key={name}
            class={`series-${i}`}
            points={[curve[0], ...curve].map(({ iteration, loss }) => `${x(iteration)},${y(loss)}`).join(' ')}
          />
        ))}
      </svg>
      <ul class="legend">
        {curves.map(([name, curve], i) => (
          <li key={name} class={`series-${i}`}>
            <span>{name}</span> <b>{formatValue(curve.at(-1)?.loss)}</b>
          </li>
        ))}
        {all.length > curves.length && <li class="muted">and {all.length - curves.length} more</li>}
      </ul>
    </div>
  );
}
