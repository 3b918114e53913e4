/**
 * Building blocks of figures. Each reduces its data to what a picture can show and says so in the subtitle.
 * For a figure that none of them draws, pass a Vega-Lite specification to `themed`.
 */
export { barChart, histogram } from './bars.js';
export type { Guide } from './guides.js';
export { type HeatMapOptions, heatMap } from './heat-map.js';
export { componentImages } from './images.js';
export { lineChart, lossCurve, type Point } from './lines.js';
export { scatterPlot } from './scatter.js';
export { ACCENT, CATEGORIES, FAINT, HIGHLIGHT, INK, labelByPosition, MUTED, panels, rounded, themed } from './theme.js';
export { topFeatures, topFeaturesChart } from './top-features.js';
