import type { Replaces } from '../core/system/replaces.js';
import type * as Original from './source-times.js';

/** A page has no prep, and its Dates are checked as they are read. */
export const withTimesChecked: typeof Original.withTimesChecked = async (source) => source;
export const clocksOf: typeof Original.clocksOf = () => undefined;

type _Checked = Replaces<typeof import('./source-times.js'), typeof import('./source-times.browser.js')>;
