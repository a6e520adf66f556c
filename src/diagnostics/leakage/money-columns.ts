import { type Money, moneyNamesOf } from '../../metrics/policy.js';
import { rank, rankedTotals } from '../../metrics/ranking.js';
import { rounded } from '../../report/wording.js';
import { scoredCheck } from '../check.js';
import { pooledScores } from '../review/held-out.js';

/** No amount that is known at the time of the decision tells the classes apart this well. */
const MAX_AUC = 0.9;
/** With fewer rows of either class, chance can reach that. */
const MIN_OF_A_CLASS = 10;

/** How well the values tell the classes apart, in either direction. A blank counts as the lowest value. */
function separationOf(values: Float64Array, truth: Float64Array): number {
  const ranking = rank(
    values.map((value) => (Number.isNaN(value) ? -Number.MAX_VALUE : value)),
    truth,
  );
  const auc =
    Math.min(ranking.positives, ranking.negatives) < MIN_OF_A_CLASS ? 0.5 : (rankedTotals(ranking).auc ?? 0.5);
  return Math.max(auc, 1 - auc);
}

export const moneyColumns = scoredCheck({
  type: 'money-columns',
  summary: 'Finds a cost or an amount that was filled in after the outcome.',
  findings: {
    'leak.money-column': {
      severity: 'serious',
      meaning:
        'A cost or an amount nearly gives the label away, as a loss that was really suffered does. The decisions and the expected losses then use the outcome, and look far better than they can be.',
      hint: 'Give what a row would cost if it went bad, as it is known at the time of the decision. That is a number for good rows too.',
    },
  },
  run(subject) {
    const names = moneyNamesOf(subject.settings);
    if (!names || subject.tested.length === 0) return undefined;
    const { truth, money = {} } = pooledScores(subject);
    const parts = new Map(Object.entries(money).map(([part, values]) => [names[part as keyof Money], values]));
    const findings = [...parts].flatMap(([name = '', values]) => {
      const auc = separationOf(values, truth);
      if (auc < MAX_AUC) return [];
      const message = `Possible leak: "${name}" alone nearly gives the label away (AUC ${rounded(auc)}), so it was probably filled in after the outcome. Give what each row would cost or earn, as that is known at the time of the decision.`;
      return { code: 'leak.money-column' as const, message, columns: [name] };
    });
    return { findings };
  },
});
