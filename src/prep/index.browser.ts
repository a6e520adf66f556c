import type { Replaces } from '../core/system/replaces.js';

/** Prep is SQL, which a page cannot run. An experiment or a model that has any is refused before its stages are looked up. */
export const prepStages: never[] = [];

type _Checked = Replaces<typeof import('./index.js'), typeof import('./index.browser.js')>;
