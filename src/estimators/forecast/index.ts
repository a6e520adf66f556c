import type { Stage } from '../../core/stage.js';

export const forecastStages: Stage[] = [];
