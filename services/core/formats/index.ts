/** Files in and out. Both directions block while they work, so call them from a worker thread. */
export { DEFAULT_READ_LIMITS, type ReadLimits } from './limits.js';
export { READ_OPTIONS, type ReadOptions } from './options.js';
export { type ReadRequest, type ReadResult, readDataset } from './read.js';
export { DATASET_KINDS, type DatasetKind, type Detected } from './reading.js';
export { formatsFor, type Written, writeValue } from './write/index.js';
export { type ZipEntry, zipEntries } from './write/zip.js';
