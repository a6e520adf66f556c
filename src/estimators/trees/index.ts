import type { Stage } from '../../core/stage.js';
import { decisionTree } from './decision-tree.js';
import { randomForest } from './random-forest.js';

export const treeEstimators: Stage[] = [decisionTree, randomForest];
