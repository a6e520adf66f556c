// The report's section on profit.
import { areConstant, type MistakeCosts } from '../../metrics/policy.js';
import type { ProfitInUse, ProfitPoint } from '../../metrics/profit.js';
import { costText, money, percent } from '../../report/wording.js';
import type { RunChart, RunSection, RunTable } from '../../runs/store/run-section.js';
import { type Basis, basisNotes, figureText, INTERVAL, ifEstimated, said, signedMoney, wholeRows } from './book.js';

export interface Profit {
  basis: Basis;
  costs: MistakeCosts;
  hasAmount: boolean;
  points: ProfitPoint[];
  best: ProfitPoint;
  inUse: ProfitInUse;
  /** Where each row's costs decide it: what one cut-off on the probability would give. */
  single?: { points: ProfitPoint[]; best: ProfitPoint };
  /** The best single cut-off on the probability, unless that approves no row. */
  threshold?: string;
  /** `profit` is at the model's approval rate. */
  incumbent?: { column: string; points: ProfitPoint[]; profit: number; blanks: number };
}

const allOf = ({ points }: Profit): ProfitPoint => points[points.length - 1];

export const withPoint = (points: readonly ProfitPoint[], point: ProfitPoint): ProfitPoint[] =>
  [...points, point].sort((a, b) => a.approvalRate - b.approvalRate);

function chartOf(result: Profit): RunChart {
  const { points, best, inUse, single, incumbent } = result;
  const line = (name: string, of: readonly Pick<ProfitPoint, 'approvalRate' | 'profit'>[]) => ({
    ...{ name, dots: false },
    points: of.map(({ approvalRate, profit }) => [approvalRate, profit]),
  });
  return {
    ...{ kind: 'line', title: 'Profit against the approval rate', x: 'Approved', y: 'Profit', percent: ['x'] },
    note: 'The most promising rows are approved first. The dashed line is the profit of approving all rows.',
    markY: allOf(result).profit,
    marks: [
      { name: 'best', x: best.approvalRate, y: best.profit },
      { name: 'in use', x: inUse.point.approvalRate, y: inUse.point.profit },
    ],
    series: [
      line(single ? "By each row's costs" : 'Model', single ? withPoint(points, inUse.point) : points),
      ...(single ? [line('By probability alone', single.points)] : []),
      ...(incumbent ? [line(incumbent.column, incumbent.points)] : []),
    ],
  };
}

function tableOf(result: Profit): RunTable {
  const { best, inUse, single, incumbent } = result;
  const all = allOf(result);
  const line = (name: string, { approvalRate, badRate, profit }: ProfitPoint): (string | null)[] => [
    ...[name, percent(approvalRate), badRate === null ? null : percent(badRate)],
    ...[money(profit), signedMoney(profit - all.profit)],
  ];
  return {
    columns: ['Decisions', 'Approved', 'Bad rate', 'Profit', 'Against approving all'],
    rows: [
      [
        ...line('In use', inUse.point).slice(0, 3),
        figureText(inUse.profit, money),
        figureText(inUse.gain, signedMoney),
      ],
      line('The best point, with hindsight', best),
      ...(single ? [line('The best single cut-off, with hindsight', single.best)] : []),
      ...(incumbent
        ? [
            line(`${incumbent.column}, at the same approval rate`, {
              ...inUse.point,
              badRate: null,
              profit: incumbent.profit,
            }),
          ]
        : []),
      line('Approving all', all).with(-1, null),
    ],
  };
}

function hindsight({ best, single, threshold }: Profit): string[] {
  const cutOff = threshold && ` \`threshold: ${threshold}\``;
  return said(
    `The best point approves ${percent(best.approvalRate)} and earns ${money(best.profit)}.`,
    !single && cutOff && `It is at${cutOff}.`,
    'It is chosen with hindsight on these rows, so expect less of it on new ones.',
    single &&
      `The best single cut-off on the probability${cutOff ? `,${cutOff},` : ''} would earn ${money(single.best.profit)}, also with hindsight.`,
  );
}

export function describeProfit(result: Profit): RunSection[] {
  const { basis, costs, hasAmount, inUse, single, incumbent } = result;
  const isMoney = !areConstant(costs);
  const headline = `The decisions approve ${percent(inUse.point.approvalRate)} of the rows${basis.isWeighted ? ' by weight' : ''}, for a profit of ${figureText(inUse.profit, money, INTERVAL)}${isMoney ? '' : ' in the units of the costs'}. Approving all gives ${money(allOf(result).profit)}, so the gain is ${figureText(inUse.gain, signedMoney)}.${ifEstimated(basis)}`;
  const terms = `A row is approved when the model does not flag it. An approved row with ${basis.positive} is a bad, and loses ${costText(costs.falseNegative)}. Any other approved row earns ${costText(costs.falsePositive)}, which refusing it would lose.${isMoney ? '' : ' The costs need not be money.'}`;
  const leads = isMoney || hasAmount;
  return [
    {
      title: isMoney ? 'Profit' : 'Profit, in the units of the costs',
      text: [headline, ...hindsight(result)].join(' '),
      ...(leads && { conclusions: [headline], summary: [headline] }),
      charts: [chartOf(result)],
      tables: [tableOf(result)],
      notes: said(
        terms,
        single &&
          `Rows are approved in the order of p × ${costText(costs.falseNegative)} / ((1 − p) × ${costText(costs.falsePositive)}), where p is the probability. The model approves up to a ratio of 1.`,
        !single &&
          basis.folds > 1 &&
          'The curve has one cut-off for all folds. Where each fold had its own, the point in use can lie off the curve.',
        incumbent?.blanks &&
          `"${incumbent.column}" is blank in ${wholeRows(incumbent.blanks)} of the rows. Its curve approves the same share of those as of the others, at random.`,
        inUse.profit.interval &&
          'In brackets are 95% intervals. They allow for the chance in the held-out rows, and not for a change in the population.',
        ...basisNotes(basis),
      ),
    },
  ];
}
