// What the decisions earn at each approval rate, wherever the experiment gives the costs of mistakes.
import type { Table } from '../../core/table/table.js';
import { type Book, earningsOf } from '../../metrics/book.js';
import { costsByRowOf, costsOfRows, type MistakeCosts, policyOf } from '../../metrics/policy.js';
import { costRatios, type ProfitPoint, profitCurve, profitInUse } from '../../metrics/profit.js';
import { sum } from '../../numeric/stats.js';
import { pause } from '../../numeric/steps.js';
import { thresholdBetween } from '../../report/tasks/cut-off-values.js';
import { type ScoredRun, scoredCheck } from '../check.js';
import { incumbentRisk } from '../review/incumbent.js';
import { tableFrom } from '../review/table-from.js';
import { basisOf, bookOf, hasTwoClassRows } from './book.js';
import { describeProfit, type Profit, withPoint } from './profit-section.js';

/** The order of the rule, if the costs of each row decided it. Imported scores may only rank, or have a threshold. */
function orderOfRule(
  { scores, probabilities, predicted }: Book,
  costs: MistakeCosts<Float64Array>,
): Float64Array | undefined {
  const ratios = probabilities ? costRatios(scores[1], costs) : undefined;
  return ratios?.every((ratio, row) => Number(ratio > 1) === predicted[row] || Math.abs(ratio - 1) < 1e-9)
    ? ratios
    : undefined;
}

/** The incumbent cannot tell the rows without its score apart, so it approves the same share of them as of the rest. */
function ofIncumbent(
  subject: ScoredRun,
  book: Book,
  earnings: Float64Array,
  approvalRate: number,
): Profit['incumbent'] {
  const found = incumbentRisk(subject);
  if (!found) return undefined;
  const { column, risk } = found;
  const ofBlanks = (values: Float64Array): number => sum(values.filter((_, row) => Number.isNaN(risk[row])));
  const unscored = ofBlanks(earnings.map((value, row) => value * book.weights[row]));
  const curve = profitCurve(book, risk, earnings);
  const points = curve.points.map((point) => ({ ...point, profit: point.profit + point.approvalRate * unscored }));
  const profit = curve.profitAt(approvalRate) + approvalRate * unscored;
  return { column, points, profit, blanks: ofBlanks(book.copies) };
}

const isAt = (a: ProfitPoint, b: ProfitPoint): boolean =>
  Math.abs(a.approvalRate - b.approvalRate) < 1e-9 && Math.abs(a.profit - b.profit) <= 1e-9 * (1 + Math.abs(a.profit));

function profitTable({ points, best, inUse: { point }, basis }: Profit): Table {
  const same = points.find((one) => isAt(one, point));
  const lines = same ? points : withPoint(points, point);
  return tableFrom(lines, {
    approval_rate: (one) => one.approvalRate,
    approved: (one) => Math.round(one.rows),
    weight: (one) => (basis.isWeighted ? one.weight : undefined),
    bad_rate: (one) => one.badRate,
    profit: (one) => one.profit,
    in_use: (one) => Number(one === (same ?? point)),
    best: (one) => Number(one === best),
  });
}

export const profit = scoredCheck({
  type: 'profit-curve',
  summary: 'Measures the profit at each approval rate, from the costs of mistakes.',
  async run(subject) {
    const { settings, context } = subject;
    const { costs: named } = policyOf(settings);
    if (!named || !hasTwoClassRows(subject)) return undefined;
    const book = bookOf(subject);
    const costs = costsOfRows(book, named);
    if (!costs || sum(book.weights) === 0) return undefined;
    const earnings = earningsOf(book.truth, costs);
    const inUse = profitInUse(book, costs);
    const single = profitCurve(book, book.scores[1], earnings);
    await pause(context.signal);
    const ratios = costsByRowOf(settings) && orderOfRule(book, costs);
    const { points, best } = ratios ? profitCurve(book, ratios, earnings) : single;
    await pause(context.signal);
    const [highest, next] = single.bestBetween;
    const result: Profit = {
      ...{ basis: basisOf(subject), costs: named, hasAmount: settings.evaluate?.amount !== undefined },
      ...{ points, best, inUse },
      single: ratios && { points: single.points, best: single.best },
      threshold: book.probabilities && highest !== undefined ? thresholdBetween(highest, next) : undefined,
      incumbent: ofIncumbent(subject, book, earnings, inUse.point.approvalRate),
    };
    return { result, adds: { tables: { profit: profitTable(result) } } };
  },
  describe: describeProfit,
});
