// The words of counts. Programs read `what` from stored runs, so its text must not change.
import type { Count } from '../core/counts.js';

export type CountLabel = Pick<Count, 'what' | 'one' | 'dropped'>;

/** The label for a count of a noun whose plural ends in "s": `counting('value', 'read as blank')`. */
export const counting = (noun: string, rest: string): CountLabel => ({
  what: `${noun}s ${rest}`,
  one: `${noun} ${rest}`,
});

/** Lines of a file that do not become rows. `dropped` marks those that held data. */
export const LEFT_OUT = {
  above: counting('line', 'above the table left out'),
  under: counting('line', 'under the table left out'),
  empty: counting('empty row', 'left out'),
  header: counting('repeated header', 'left out'),
  rule: counting('ruled line', 'left out'),
  furtherTables: { ...counting('line', 'of further tables left out'), dropped: true },
  comment: counting('comment line', 'left out'),
  title: counting('section title', 'left out'),
  subtotal: { ...counting('subtotal', 'left out'), dropped: true },
  ragged: { ...counting('row', 'with the wrong number of fields left out'), dropped: true },
  wrongType: { ...counting('row', 'with a value of the wrong type left out'), dropped: true },
  unreadable: { ...counting('row', 'that cannot be read left out'), dropped: true },
  notJson: {
    what: 'lines that are not JSON objects left out',
    one: 'line that is not a JSON object left out',
    dropped: true,
  },
} satisfies Record<string, CountLabel>;
