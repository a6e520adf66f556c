export { binFeature } from './binning.js';
export { growForestTrees } from './forest-grower.js';
