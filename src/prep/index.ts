import type { Stage } from '../core/stage.js';

export const prepStages: Stage[] = [];
