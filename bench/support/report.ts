/** One measured figure, with the bound that it is meant to meet. */
export interface Measurement {
  what: string;
  value: number;
  unit: string;
  atLeast?: number;
  atMost?: number;
  /** The raw times, losses or sizes behind the figure. */
  detail?: string;
}

/** The export of each file in bench/suites. `only` holds the words after the suite's name on the command line. */
export type Suite = (only: readonly string[]) => AsyncIterable<Measurement>;

export function formatMeasurement({ what, value, unit, atLeast, atMost, detail }: Measurement): string {
  const isMet = value >= (atLeast ?? value) && value <= (atMost ?? value);
  const bound = atLeast === undefined ? atMost : atLeast;
  const target = bound === undefined ? '' : `${atLeast === undefined ? '≤' : '≥'} ${bound}${isMet ? '' : ' MISSED'}`;
  return `| ${what} | ${round(value)} ${unit} | ${target} | ${detail ?? ''} |`;
}

export const round = (value: number): number => Number(value.toPrecision(3));

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export async function timed<T>(work: () => T | Promise<T>): Promise<{ result: T; seconds: number }> {
  const start = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - start) / 1000 };
}
