import { type Notes, raise } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import { indexes } from '../../numeric/stats.js';
import { grouped } from '../../report/wording.js';
import { markRows, type RowsToMark } from '../../runs/seen/row-marks.js';
import { judgingFinding } from './findings.js';

/** Fewer repeats than this share of the rows hardly change an interval. */
const MIN_SHARE = 0.01;

/** Without an id, equal rows may well be different customers, so they are not counted. */
export function reportRepeatedRows(test: Omit<RowsToMark, 'rows'>, notes: Notes): void {
  const total = test.truth.length;
  const { ids, contents } = markRows({ ...test, rows: indexes(total) });
  if (!ids || new Set(ids).size === total) return;
  const identified = indexes(total).filter((row) => ids[row] !== 0);
  const repeats = identified.length - new Set(Array.from(identified, (row) => `${ids[row]} ${contents[row]}`)).size;
  if (repeats < MIN_SHARE * total) return;
  const message = `${grouped(repeats)} of the ${counted(total, 'row')} of this test ${repeats === 1 ? 'repeats' : 'repeat'} another in the id, the features and the label. So the intervals are too narrow. Keep one of each.`;
  raise(notes, judgingFinding('test.repeated-rows', message));
}
