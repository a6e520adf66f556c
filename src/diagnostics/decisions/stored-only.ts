import type { Check } from '../../core/stage/check.js';
import { profit } from './profit.js';
import { swaps } from './swaps.js';

/** These raise no finding. Only a stored run shows their sections and tables. */
export const storedOnlyChecks: readonly Check[] = [profit, swaps];
