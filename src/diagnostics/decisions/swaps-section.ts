// The report's section on the swap set.
import { counted } from '../../core/errors.js';
import type { Figure } from '../../metrics/segments.js';
import type { SwapSet, Swaps } from '../../metrics/swaps.js';
import { bareGap, capitalised, grouped, money, percent, range, signedGap } from '../../report/wording.js';
import type { RunChart, RunSection, RunTable } from '../../runs/store/run-section.js';
import { type Basis, basisNotes, figureText, INTERVAL, ifEstimated, said, signedMoney, wholeRows } from './book.js';

export interface SwapLine extends Omit<SwapSet, 'members'> {
  bads: number;
  amount?: number;
  /** What the set would earn if it were approved. */
  profit?: number;
}

export interface SwapResult extends Pick<Swaps, 'approvalRate' | 'cutOff' | 'badRateChange'> {
  basis: Basis;
  column: string;
  risky: 'high' | 'low';
  lines: SwapLine[];
  /** The rows that lack the incumbent score. */
  blanks: number;
  amount?: { column: string; hasBlanks: boolean };
  profit?: { change: Figure; isMoney: boolean };
}

const rowsText = (rows: number): string =>
  `${Math.abs(rows - Math.round(rows)) > 1e-6 ? 'about ' : ''}${counted(Math.round(rows), 'row')}`;

/** Undefined if no row is swapped. */
function headlineOf({ basis, column, lines: [, gained, lost], approvalRate }: SwapResult): string | undefined {
  if (!gained.badRate || !lost.badRate) return undefined;
  const rate = `${percent(approvalRate)}${basis.isWeighted ? ' by weight' : ''}`;
  return `At the same approval rate as "${column}" (${rate}), the model newly approves ${rowsText(gained.rows)} and newly refuses ${basis.isWeighted ? rowsText(lost.rows) : 'as many'}. Of the newly approved, ${percent(gained.badRate.value)} have ${basis.positive}, against ${percent(lost.badRate.value)} of the newly refused.${ifEstimated(basis)}`;
}

function effectsOf({ badRateChange: change, profit }: SwapResult): string[] {
  const interval = change?.interval && ` (${INTERVAL}${range(change.interval, (end) => bareGap(end, 'percent'))})`;
  return said(
    change &&
      `The swap changes the bad rate of the approved rows by ${signedGap(change.value, 'percent')}${interval ?? ''}.`,
    profit &&
      `It changes the profit by ${figureText(profit.change, signedMoney)}${profit.isMoney ? '' : ', in the units of the costs'}.`,
  );
}

function tableOf({ basis: { isWeighted }, lines, amount, profit }: SwapResult): RunTable {
  return {
    columns: said(
      'Set',
      'Rows',
      isWeighted && 'Weight',
      'Bad rate',
      amount && `Total of ${amount.column}`,
      profit && 'Profit if approved',
    ),
    rows: lines.map((line) => [
      capitalised(line.name),
      wholeRows(line.rows),
      ...(isWeighted ? [money(line.weight)] : []),
      line.badRate && figureText(line.badRate, percent),
      ...[line.amount, line.profit].flatMap((total) => (total === undefined ? [] : money(total))),
    ]),
  };
}

const chartOf = ({ lines }: SwapResult): RunChart => ({
  ...{ kind: 'interval', title: 'The bad rate of each set', x: 'Bad rate', percent: ['x'] },
  note: 'The model is the better one if the newly approved go bad less often than the newly refused.',
  estimates: lines.flatMap(({ name, badRate }) => (badRate ? { name: capitalised(name), ...badRate } : [])),
});

function notesOf({ basis, column, risky, cutOff, blanks, amount, profit }: SwapResult): string[] {
  const last = grouped(risky === 'low' ? -cutOff.risk : cutOff.risk);
  return said(
    `A row is approved when the model does not flag it, and a bad is a row with ${basis.positive}. "${column}" approves its ${risky === 'low' ? 'highest' : 'lowest'} values, as far as ${last}. In brackets are 95% intervals.`,
    cutOff.share > 0 &&
      cutOff.share < 1 &&
      `That cut-off falls inside the ${counted(Math.round(cutOff.rows), 'row')} with a value of ${last}. Each counts as ${percent(cutOff.share)} approved, so that their order does not matter, and the counts here are rounded.`,
    blanks && `The sets leave out ${counted(Math.round(blanks), 'held-out row')} with no "${column}".`,
    amount?.hasBlanks && `A row with no "${amount.column}" adds nothing to that total.`,
    profit?.isMoney &&
      `Where each row's costs decide it, the model may approve a riskier row that earns more. Judge such a swap by its profit. "${column}" has one cut-off for all rows.`,
    'Only loans that were granted have outcomes. If these rows passed an earlier check, the sets say nothing of the applicants that it refused, and the newly approved may do worse than they do here.',
    `The table "swapped" lists the swapped rows${basis.sample ? ' of the sample' : ''} by id.`,
    ...basisNotes(basis),
  );
}

export function describeSwaps(result: SwapResult): RunSection[] {
  const { column, approvalRate } = result;
  const headline = headlineOf(result);
  const title = 'The swap set';
  if (!headline) {
    const text =
      approvalRate > 0 && approvalRate < 1
        ? `At the same approval rate, the model and "${column}" approve the same rows.`
        : `The model flags ${approvalRate ? 'none' : 'all'} of the rows that have "${column}", so at its approval rate no row is swapped. Set \`threshold\` to compare their decisions.`;
    return [{ title, text }];
  }
  // Constant costs need not be money, so their profit stays out of the conclusion.
  const effects = effectsOf(result);
  const conclusion = [headline, ...effects.slice(0, result.profit?.isMoney ? 2 : 1)].join(' ');
  return [
    {
      ...{ title, text: [headline, ...effects].join(' '), conclusions: [conclusion], summary: [headline] },
      ...{ charts: [chartOf(result)], tables: [tableOf(result)], notes: notesOf(result) },
    },
  ];
}
