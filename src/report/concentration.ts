// The wording for a model whose skill comes from a few columns. The report and the finding share it.
import type { Concentration } from '../runs/store/review.js';

/** In a narrow table it is natural for a few columns to lead, so it is only mentioned in the report. */
export const isSuspicious = ({ columns, among, auc }: Concentration): boolean =>
  among > 4 * columns.length && auc >= 0.8;

export function describeConcentration({ columns, among, auc, alone, without }: Concentration): string {
  const names = columns.map((name) => `"${name}"`).join(', ');
  const [carry, them, are, they] =
    columns.length > 1 ? ['carry', 'them', 'Are', 'they'] : ['carries', 'it', 'Is', 'it'];
  return `Of ${among} columns, ${names} ${carry} nearly all of the model's skill: its AUC of ${auc.toFixed(2)} is ${alone.toFixed(2)} with ${them} alone, and ${without.toFixed(2)} without ${them}. ${are} ${they} known at the time of the decision? If not, add ${them} to ignore.`;
}
