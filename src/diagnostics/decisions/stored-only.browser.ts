import type { Replaces } from '../../core/system/replaces.js';

/** A page stores no run. */
export const storedOnlyChecks: never[] = [];

type _Checked = Replaces<typeof import('./stored-only.js'), typeof import('./stored-only.browser.js')>;
