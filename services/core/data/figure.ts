import type { TopLevelSpec } from 'vega-lite';

/** A Vega-Lite specification with its data inline, already reduced to what a picture can show. */
export type Figure = TopLevelSpec;
