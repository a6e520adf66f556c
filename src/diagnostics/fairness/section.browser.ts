import type { Replaces } from '../../core/system/replaces.js';

/** A page draws no report. It gets the table and the findings. */
export const fairnessSection = (): { title: string } => ({ title: 'Fairness' });

type _Checked = Replaces<typeof import('./section.js'), typeof import('./section.browser.js')>;
