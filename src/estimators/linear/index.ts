import type { Stage } from '../../core/stage.js';

export const linearEstimators: Stage[] = [];
