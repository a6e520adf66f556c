export { boostTrees } from './boost-grower.js';
export { growForestTrees } from './forest-grower.js';
