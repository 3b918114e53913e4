/** Plane geometry of outlines. */
import { polygonArea } from 'd3-polygon';
import { extent } from '../../../numerics/statistics/order.js';

export type Point = [x: number, y: number];

/** A closed line: its last point repeats the first. */
export type Ring = Point[];

export function areaOf(ring: Ring): number {
  return Math.abs(polygonArea(ring));
}

/** The centroid of the line itself, not of the area inside. */
export function lineCentroid(ring: Ring): Point {
  let [sumX, sumY, total] = [0, 0, 0];
  for (let p = 1; p < ring.length; p++) {
    const [[fromX, fromY], [x, y]] = [ring[p - 1], ring[p]];
    const length = Math.hypot(x - fromX, y - fromY);
    sumX += (length * (fromX + x)) / 2;
    sumY += (length * (fromY + y)) / 2;
    total += length;
  }
  return [sumX / total, sumY / total];
}

/**
 * The share of `field` that lies in exactly one of `tiles`, summed over parallel chords to about four digits.
 * Unlike polygon clipping, this cannot trip over outlines that touch or coincide.
 */
export function coveredOnce(field: Ring, tiles: readonly Ring[]): number {
  const CHORDS = 1000;
  const [left, right] = extent(field.map(([x]) => x));
  let [once, whole] = [0, 0];
  for (let chord = 0.5; chord < CHORDS; chord++) {
    const x = left + ((right - left) * chord) / CHORDS;
    const events = [field, ...tiles].flatMap((ring, index) =>
      crossings(ring, x).map((y, c) => ({ y, isField: index === 0, change: c % 2 ? -1 : 1 })),
    );
    let [inField, inTiles, previous] = [0, 0, 0];
    for (const { y, isField, change } of events.sort((a, b) => a.y - b.y)) {
      whole += inField * (y - previous);
      if (inTiles === 1) once += inField * (y - previous);
      if (isField) inField += change;
      else inTiles += change;
      previous = y;
    }
  }
  return whole > 0 ? once / whole : 0;
}

/** Where the ring crosses the line at `x`, ascending. */
function crossings(ring: Ring, x: number): number[] {
  const ys: number[] = [];
  for (let p = 1; p < ring.length; p++) {
    const from = ring[p - 1];
    const to = ring[p];
    if (from[0] <= x !== to[0] <= x) ys.push(from[1] + ((x - from[0]) * (to[1] - from[1])) / (to[0] - from[0]));
  }
  return ys.sort((a, b) => a - b);
}
