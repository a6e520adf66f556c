// The swap set against `evaluate.baseline`: who is newly approved, and who newly refused, at the same approval rate.
import {
  type Column,
  numberColumn,
  rowsWhere,
  type Table,
  tableOf,
  takeColumn,
  takeValues,
  textColumn,
} from '../../core/table/table.js';
import { type Book, earningsOf } from '../../metrics/book.js';
import { costsByRowOf, costsOfRows, policyOf } from '../../metrics/policy.js';
import { type Swaps, swapsOf } from '../../metrics/swaps.js';
import { classColumn, scoreNames } from '../../model/predict/decision.js';
import { sum } from '../../numeric/stats.js';
import { type ScoredRun, scoredCheck } from '../check.js';
import { namer } from '../errors/worst-rows.js';
import { heldOutIds } from '../review/held-out.js';
import { incumbentRisk } from '../review/incumbent.js';
import { tableFrom, withInterval } from '../review/table-from.js';
import { basisOf, bookOf, hasTwoClassRows } from './book.js';
import { describeSwaps, type SwapLine, type SwapResult } from './swaps-section.js';

/** The newly approved rows, and then the newly refused ones. */
function swappedRows(subject: ScoredRun, book: Book, { sets: [, gained, lost] }: Swaps, baseline: Column): Table {
  const { label, classes = [] } = subject;
  const { truth, predicted, scores, probabilities = false } = book;
  const rows = Int32Array.from(
    [gained, lost].flatMap(({ members }) => [...rowsWhere(members.length, (row) => members[row] > 0)]),
  );
  const setOf = (row: number): typeof gained => (predicted[row] ? lost : gained);
  const name = namer();
  const id = heldOutIds(subject).map((column) => name(takeColumn(column, rows)));
  const own = [
    textColumn(
      'swap',
      Array.from(rows, (row) => setOf(row).name),
    ),
    numberColumn(
      'share',
      Float64Array.from(rows, (row) => setOf(row).members[row]),
    ),
    numberColumn(scoreNames(classes, probabilities)[0], takeValues(scores[1], rows)),
  ].map((column) => name(column));
  const actual = name(classColumn(label.name, takeValues(truth, rows), classes, label), 'actual');
  return tableOf([...id, ...own, name(takeColumn(baseline, rows), 'baseline'), actual]);
}

export const swaps = scoredCheck({
  type: 'swap-set',
  summary: 'Finds the rows that the model and `evaluate.baseline` decide differently, at the same approval rate.',
  run(subject) {
    const { settings } = subject;
    const incumbent = hasTwoClassRows(subject) ? incumbentRisk(subject) : undefined;
    if (!incumbent) return undefined;
    const { column, risky, risk, values } = incumbent;
    const book = bookOf(subject);
    const found = swapsOf(book, risk);
    if (!found) return undefined;
    const { truth, weights, copies, money: { amount } = {} } = book;
    const costs = costsOfRows(book, policyOf(settings).costs);
    const earnings = costs && earningsOf(truth, costs);
    const amounts = amount?.map((value) => (Number.isFinite(value) ? value : 0));
    const lines = found.sets.map(({ members, ...set }): SwapLine => {
      const total = (of?: Float64Array): number | undefined =>
        of && sum(members.map((share, row) => share * weights[row] * of[row]));
      const bads = sum(members.map((share, row) => share * copies[row] * truth[row]));
      return { ...set, bads, amount: total(amounts), profit: total(earnings) };
    });
    const { approvalRate, cutOff, badRateChange } = found;
    const rowsWithout = (of: Float64Array): number => sum(copies.filter((_, row) => Number.isNaN(of[row])));
    const basis = basisOf(subject);
    const result: SwapResult = {
      ...{ basis, column, risky, lines, approvalRate, cutOff, badRateChange, blanks: rowsWithout(risk) },
      amount: amount && { column: `${settings.evaluate?.amount}`, hasBlanks: rowsWithout(amount) > 0 },
      profit: earnings && { change: found.changeIn(earnings), isMoney: costsByRowOf(settings) !== undefined },
    };
    const table = tableFrom(lines, {
      swap: (line) => line.name,
      rows: (line) => line.rows,
      bads: (line) => line.bads,
      weight: (line) => (basis.isWeighted ? line.weight : undefined),
      ...withInterval<SwapLine>('bad_rate', (line) => line.badRate),
      amount: (line) => line.amount,
      profit: (line) => line.profit,
    });
    return { result, adds: { tables: { swaps: table, swapped: swappedRows(subject, book, found, values) } } };
  },
  describe: describeSwaps,
});
