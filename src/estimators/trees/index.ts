import type { Stage } from '../../core/stage.js';

export const treeEstimators: Stage[] = [];
