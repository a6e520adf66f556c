import type { Stage } from '../../core/stage/stage.js';
import { gbt } from './boosting/gbt.js';
import { decisionTree } from './forest/decision-tree.js';
import { mljsForest } from './forest/mljs-forest.js';
import { randomForest } from './forest/random-forest.js';
import { gam } from './gam/gam.js';

export const treeEstimators: Stage[] = [decisionTree, randomForest, gbt, gam, mljsForest];
