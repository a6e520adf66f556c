import type { Stage } from '../core/stage/stage.js';
import { classWeights } from './class-weights.js';
import { oversample } from './oversample.js';
import { smote } from './smote.js';
import { undersample } from './undersample.js';

export const samplers: Stage[] = [smote, undersample, oversample, classWeights];
