import { counted } from '../../core/errors.js';
import { type Loss, lossOf } from '../../metrics/expected-loss.js';
import { metricFinding } from '../../metrics/findings.js';
import { sum } from '../../numeric/stats.js';
import { money, percent, shareText } from '../../report/wording.js';
import type { RunSection } from '../../runs/store/run-section.js';
import { type ScoredRun, scoredCheck } from '../check.js';
import { tableFrom, withInterval } from '../review/table-from.js';
import {
  type Basis,
  basisNotes,
  basisOf,
  bookOf,
  figureText,
  hasTwoClassRows,
  INTERVAL,
  ifEstimated,
  said,
  signedMoney,
  wholeRows,
} from './book.js';

/** By count, the probabilities are about right while neither rate is this many times the other. */
const NEAR_BY_COUNT = 1.1;

type Part = Loss & { name: 'all' | 'approved' };

interface Losses {
  basis: Basis;
  column: string;
  /** All rows, and then the approved ones if there are any. */
  parts: Part[];
  blanks: number;
  /** The long-run rate that the calibration is anchored to. */
  rate?: number;
}

function describe({ basis, column, parts, blanks, rate }: Losses): RunSection[] {
  const [all, approved] = parts;
  const sentence =
    said(
      `The expected loss is ${money(all.expected)} and the real loss ${money(all.real)}, a difference of ${figureText(all.gap, signedMoney, INTERVAL)}.`,
      approved &&
        approved.rows < all.rows &&
        `On the approved rows they are ${money(approved.expected)} and ${money(approved.real)}.`,
      blanks && `That leaves out ${counted(blanks, 'row')} with no "${column}".`,
      rate !== undefined &&
        `The probabilities are anchored to a long-run rate of ${shareText(rate)}, so the two need not agree.`,
    ).join(' ') + ifEstimated(basis);
  const rows = parts.map((part) => [
    part.name === 'all' ? 'All' : 'Approved',
    wholeRows(part.rows),
    ...[...(basis.isWeighted ? [part.weight] : []), part.amount, part.expected, part.real].map(money),
    figureText(part.gap, signedMoney),
  ]);
  const columns = [
    '',
    'Rows',
    ...(basis.isWeighted ? ['Weight'] : []),
    `Total of ${column}`,
    'Expected loss',
    'Real loss',
    'Real less expected',
  ];
  return [
    {
      ...{ title: 'Expected loss', text: sentence, conclusions: [sentence], summary: [sentence] },
      tables: [{ columns, rows }],
      notes: said(
        `A row's expected loss is its probability times "${column}". Its real loss is all of "${column}" if it has ${basis.positive}, and otherwise 0. A row is approved when the model does not flag it.`,
        all.gap.interval &&
          'In brackets is the 95% interval of the difference. If it holds 0, chance can explain the difference.',
        ...basisNotes(basis),
      ),
    },
  ];
}

function messageOf({ name, expected, real, predictedRate, badRate }: Part, column: string, subject: ScoredRun): string {
  const rows = `${'final' in subject ? 'the held-out' : 'these'} rows${name === 'approved' ? ' that are approved' : ''}`;
  const found = `On ${rows}, the expected loss is ${money(expected)}, but the real loss is ${money(real)}.`;
  const byCount = `the mean probability is ${percent(predictedRate)} and the real rate ${percent(badRate)}`;
  const [ratio, ofMoney] = [badRate / predictedRate, real / expected];
  const isOnlyInMoney =
    real > expected
      ? ratio < NEAR_BY_COUNT || ofMoney > NEAR_BY_COUNT * ratio
      : ratio > 1 / NEAR_BY_COUNT || ofMoney < ratio / NEAR_BY_COUNT;
  return isOnlyInMoney
    ? `${found} By count, ${byCount}. So rows with a large "${column}" go bad ${real > expected ? 'more' : 'less'} often than predicted. Let the model read that column, or see where it is off with \`evaluate.by\`.`
    : `${found} It is off by count too: ${byCount}. Calibrate the model, or train it on rows that are more like these, before you use \`expected_loss\`.`;
}

export const expectedLoss = scoredCheck({
  type: 'expected-loss',
  summary: 'Compares the expected loss of `evaluate.amount` with the real loss.',
  findings: {
    'calibration.loss-off': {
      severity: 'warning',
      meaning:
        'The expected loss of the held-out rows, or of the approved ones, clearly differs from their real loss, and one is over 1.15 times the other. The probabilities can be right by count and still be wrong for large amounts. It is not raised under `calibration.rate`.',
      hint: 'Let the model read the column of `evaluate.amount`, or calibrate it. Until then, do not set prices or provisions by `expected_loss`.',
    },
  },
  run(subject) {
    const { settings, context, rule, tested, evaluation } = subject;
    const column = settings.evaluate?.amount;
    if (column === undefined || !hasTwoClassRows(subject)) return undefined;
    const book = bookOf(subject);
    const { predicted, scores, probabilities, copies, money: { amount } = {} } = book;
    if (!probabilities) return undefined;
    if (!amount?.some((value, row) => Number.isFinite(value) && copies[row] > 0)) {
      const message = `No scored row has the amount "${column}", so the expected loss is not measured. Fill that column in, or remove \`evaluate.amount\`.`;
      return {
        findings: [metricFinding('metric.undefined', message, { columns: [column], subject: 'evaluate.amount' })],
      };
    }
    const blanks = Math.round(sum(copies.filter((_, row) => !Number.isFinite(amount[row]))));
    const left = 'with no amount left out of the expected and the real loss';
    context.count({
      step: 'evaluate',
      what: `held-out rows ${left}`,
      one: `held-out row ${left}`,
      column,
      count: blanks,
    });
    // Under folds, the chance in the training rows and in the held-out rows cancels out.
    const trainRows = tested.length === 1 ? evaluation.trainRows || undefined : undefined;
    const isIn = (name: Part['name'], row: number): boolean => name === 'all' || !predicted[row];
    const parts = (['all', 'approved'] as const).flatMap((name) => {
      const loss = lossOf(book, amount, (row) => isIn(name, row), trainRows);
      return loss ? { ...loss, name } : [];
    });
    const { rate, floor } = rule?.calibration ?? {};
    // A floor raises the expected loss on purpose, so the rows above it must show the gap too.
    const isBeyondFloor = ({ name, real, expected }: Part): boolean =>
      !floor ||
      real > expected ||
      lossOf(book, amount, (row) => isIn(name, row) && scores[1][row] > floor, trainRows)?.isOff === true;
    const off = rate === undefined ? parts.find((part) => part.isOff && isBeyondFloor(part)) : undefined;
    const basis = basisOf(subject);
    const losses = tableFrom(parts, {
      set: (part) => part.name,
      rows: (part) => Math.round(part.rows),
      weight: (part) => (basis.isWeighted ? part.weight : undefined),
      amount: (part) => part.amount,
      expected_loss: (part) => part.expected,
      real_loss: (part) => part.real,
      ...withInterval<Part>('difference', (part) => part.gap),
    });
    return {
      result: { basis, column, parts, blanks, rate } satisfies Losses,
      findings: off && [
        { code: 'calibration.loss-off' as const, message: messageOf(off, column, subject), columns: [column] },
      ],
      adds: { tables: { losses } },
    };
  },
  describe,
});
