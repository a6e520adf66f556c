import type { Stage } from '../core/stage.js';
import { sql } from './sql.js';

export const prepStages: Stage[] = [sql];
