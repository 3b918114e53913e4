export * from './distributions.js';
export * from './lines.js';
export * from './moments.js';
export * from './order.js';
export * from './significance.js';
