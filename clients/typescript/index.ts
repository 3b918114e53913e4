export { Factord, take, type Watching } from './client.js';
export { ApiError, RunError } from './errors.js';
export { hasEnded } from './events.js';
export { type Body, type Call, type Connection, filenameOf } from './transport.js';
export type * from './types.js';
