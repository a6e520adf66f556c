// The jobs that worker threads can run; see numeric/parallel.ts.

export { readByteRange } from './data/text/byte-range.js';
export { scanUsualText } from './data/text/scan.js';
export * from './estimators/clustering/jobs.js';
export * from './estimators/linear/jobs.js';
export * from './estimators/trees/jobs.js';
export * from './sampling/jobs.js';
