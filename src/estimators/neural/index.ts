import type { Stage } from '../../core/stage.js';
import { lstm } from './lstm.js';
import { mlp } from './mlp.js';

export const neuralStages: Stage[] = [mlp, lstm];
