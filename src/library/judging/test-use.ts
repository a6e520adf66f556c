// Each model that is judged on a test uses some of it up.
import { type Notes, raise } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import { isSameTest } from '../../runs/seen/test-marks.js';
import type { RunRecord } from '../../runs/store/record.js';
import { judgingFinding } from './findings.js';

/** The best of six equally good models is ahead of their true figure by about 1.3 standard errors of what sets them apart. */
const WORN_OUT_AFTER = 5;

const isSameModel = (first: RunRecord, second: RunRecord): boolean =>
  first.test?.answers === second.test?.answers ||
  (first.kind === 'evaluation' && second.kind === 'evaluation' && first.of?.run === second.of?.run);

/** The latest run of each other model that was judged on the same rows and labels. */
export function othersOnTest<Run extends RunRecord>(own: RunRecord, stored: readonly Run[]): Run[] {
  const others: Run[] = [];
  for (const run of stored.toReversed()) {
    if (!own.test || !run.test || !isSameTest(own.test.rows, run.test.rows)) continue;
    if (![own, ...others].some((known) => isSameModel(known, run))) others.push(run);
  }
  return others;
}

/** Raises the finding, and gives its first sentence. */
export function reportTestUse(own: RunRecord, stored: readonly RunRecord[], notes: Notes): string {
  const { length } = othersOnTest(own, stored);
  const subject =
    length === 0 ? 'No other model has' : `${counted(length, 'other model has', 'other models have')} already`;
  const sentence = `${subject} been judged on this data.`;
  const worn = `${sentence} The best of them owes part of its figure to luck, so this is no longer a final test. Choose by the held-out rows, and get new rows to judge by.`;
  raise(
    notes,
    length < WORN_OUT_AFTER ? judgingFinding('test.models-judged', sentence) : judgingFinding('test.worn-out', worn),
  );
  return sentence;
}
