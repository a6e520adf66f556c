import type { Replaces } from '../core/system/replaces.js';

/** A forecast, or a model of one, is refused before its stages are looked up. */
export const forecastStages: never[] = [];

type _Checked = Replaces<typeof import('./index.js'), typeof import('./index.browser.js')>;
