import { callInTurns } from '../../numeric/steps.js';
import { builtInCheck, type FittedRun, oncePer } from '../check.js';
import { usedBy } from '../columns/lineage.js';
import { leakageFinding } from './findings.js';
import { findLeaks, type Leak, MIN_ROWS } from './leaks.js';

/** Among all the features, whether or not the model reads them. */
export const leaksOf = oncePer(
  ({ run, final: { rows }, sample }: FittedRun): Promise<Leak[]> =>
    run.shared(['leaks', rows.key], async () => {
      const { data, rows: among } = await sample(rows);
      return callInTurns(findLeaks, [data, among], run.context.signal);
    }),
);

export const leakMessage = ({ column, evidence }: Leak): string =>
  `Possible leak: "${column}" alone nearly gives the label away (${evidence}). If it is not known before the outcome, add it to ignore.`;

export const singleColumn = builtInCheck({
  type: 'single-column',
  summary: 'Finds a feature that predicts the label almost perfectly on its own.',
  phase: 'fitted',
  findings: {
    'leak.single-column': {
      severity: 'serious',
      meaning:
        'One column predicts the label almost perfectly on its own. It was probably filled in after the outcome, so the model will do far worse on new rows.',
      hint: 'If the column is not known before the outcome, add it to `ignore`. If it is, list the finding under `accept`.',
    },
  },
  async run(subject) {
    const { run, final, tested, sample } = subject;
    const rows = (await sample(final.rows)).rows.length;
    if (rows < MIN_ROWS) {
      const message = `No column was checked for giving the label away, because that takes ${MIN_ROWS} training rows, and there are ${rows}.`;
      return { findings: [leakageFinding('leak.not-checked', message, { subject: 'single-column' })] };
    }
    // A leak does no harm in a column that neither the saved model nor a measured one uses.
    const isUsed = ({ column }: Leak): boolean => usedBy([final, ...tested], [{ name: column }], run).length > 0;
    const findings = (await leaksOf(subject)).filter(isUsed).map((leak) => ({
      code: 'leak.single-column' as const,
      message: leakMessage(leak),
      columns: [leak.column],
    }));
    return { findings };
  },
});
