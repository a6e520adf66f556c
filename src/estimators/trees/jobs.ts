export { boostTrees } from './boosting/grower.js';
export { growForestTrees } from './forest/grower.js';
