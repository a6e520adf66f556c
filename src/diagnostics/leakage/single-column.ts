import { callInTurns } from '../../numeric/steps.js';
import { builtInCheck, type FittedRun, oncePer } from '../check.js';
import { findLeaks, type Leak } from './leaks.js';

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
    // A leak in a column that the model does not read does no harm.
    const isRead = ({ column }: Leak): boolean => subject.body.columns.some(({ name }) => name === column);
    const findings = (await leaksOf(subject)).filter(isRead).map((leak) => ({
      code: 'leak.single-column' as const,
      message: leakMessage(leak),
      columns: [leak.column],
    }));
    return { findings };
  },
});
