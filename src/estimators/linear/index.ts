import type { Stage } from '../../core/stage/stage.js';
import { glm } from './glm/glm.js';
import { isotonic } from './isotonic.js';
import { linearRegression } from './linear-regression.js';
import { linearSvm } from './linear-svm.js';
import { logisticRegression } from './logistic-regression.js';

export const linearEstimators: Stage[] = [logisticRegression, linearSvm, linearRegression, glm, isotonic];
