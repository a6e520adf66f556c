// Lists the held-out rows with the highest loss, with their inputs and their reasons.
import { counted } from '../../core/errors.js';
import type { Section } from '../../core/stage/section.js';
import {
  type Column,
  cellAt,
  markedAs,
  numberColumn,
  tableOf,
  takeValues,
  textColumn,
} from '../../core/table/table.js';
import { classColumn, decisionColumns } from '../../model/predict/decision.js';
import { inTurns, mapInSteps, type Steps } from '../../numeric/steps.js';
import { capitalised, grouped, rounded } from '../../report/wording.js';
import { type ScoredRun, scoredCheck } from '../check.js';
import { byFold, type ExaminedRows, examinedRows, gather } from './held-out-rows.js';
import { REASONS, wrongWay } from './reasons.js';

const [MAX_ROWS, MAX_COLUMNS] = [100, 200];
const ROWS_IN_REPORT = 10;

/** The first `count` of the rows that `keep` accepts, by falling key. Of equal rows, the earlier comes first. */
function highest(keys: Float64Array, count: number, keep: (row: number) => boolean): number[] {
  const best: number[] = [];
  let bar = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < keys.length; row++) {
    if (!(keys[row] > bar && keep(row))) continue;
    let place = best.length;
    while (place > 0 && keys[best[place - 1]] < keys[row]) place--;
    best.splice(place, 0, row);
    if (best.length > count) best.pop();
    if (best.length === count) bar = keys[best[count - 1]];
  }
  return best;
}

/** Of two classes, each gets half of the places, because the rarer one would otherwise take them all. */
function worstRows({ rows: { truth, weights, scores = [] }, losses, lossName }: ExaminedRows): Int32Array {
  // A miss counts as 1 however wide it is, so these rows go by how far the true class is behind.
  const keys =
    lossName === 'errorRate'
      ? truth.map(
          (label, row) =>
            Math.max(...scores.map((of, k) => (k === label ? -Number.MAX_VALUE : of[row]))) - scores[label][row],
        )
      : losses;
  if (scores.length !== 2) return Int32Array.from(highest(keys, MAX_ROWS, (row) => weights[row] > 0));
  const lists = [0, 1].map((label) => highest(keys, MAX_ROWS, (row) => truth[row] === label && weights[row] > 0));
  const shares = lists.flatMap((list, label) =>
    list.slice(0, Math.max(MAX_ROWS / 2, MAX_ROWS - lists[1 - label].length)),
  );
  return Int32Array.from(shares.sort((a, b) => keys[b] - keys[a] || a - b));
}

/** The label, and then what the model said and how wrong that was. */
function outcomeColumns(
  { label, classes }: ScoredRun,
  { rows: all, losses, lossName }: ExaminedRows,
  rows: Int32Array,
): Column[] {
  const take = (values: Float64Array): Float64Array => takeValues(values, rows);
  const [truth, predicted] = [take(all.truth), take(all.predicted)];
  if (!classes) {
    const errors = predicted.map((value, row) => value - truth[row]);
    return [
      markedAs(numberColumn(label.name, truth), label),
      numberColumn('prediction', predicted),
      numberColumn('error', errors),
    ];
  }
  const { scores = [], probabilities = false, points } = all;
  const mistakes = Array.from(truth, (actual, row) =>
    actual === predicted[row] ? null : actual ? 'false negative' : 'false positive',
  );
  return [
    classColumn(label.name, truth, classes, label),
    ...decisionColumns(
      { predicted, scores: scores.map(take), probabilities, points: points && take(points) },
      { classes, label },
    ),
    ...(lossName === 'logLoss' ? [numberColumn('loss', take(losses))] : []),
    ...(classes.length === 2 ? [textColumn('mistake', mistakes)] : []),
  ];
}

/** Gives a function that names each column as it asks, unless an earlier one has that name in any letter case. */
export function namer(): (column: Column, otherwise?: string) => Column {
  const taken = new Set<string>();
  return (column, otherwise = `${column.name}_2`) => {
    let { name } = column;
    for (let count = 1; taken.has(name.toLowerCase()); count++) name = count > 1 ? `${otherwise}_${count}` : otherwise;
    taken.add(name.toLowerCase());
    return { ...column, name };
  };
}

interface ErrorsResult {
  text: string;
  /** The report is passed around, so it gets no ids and no inputs. */
  shown: { columns: string[]; rows: (string | number | null)[][] };
}

function* listErrors(
  subject: ScoredRun,
  examined: ExaminedRows,
  rows: Int32Array,
): Steps<ErrorsResult & { columns: Column[] }> {
  const { folds, isWeighted, heldOut, rows: all } = examined;
  const picked = byFold(folds, rows);
  const { reasons, columns: blamed, lacking } = yield* wrongWay(subject, folds, rows);
  const name = namer();
  const id = folds[0].id.map((_, at) => name(gather(picked, (fold) => fold.id[at])));
  const [truth, ...rest] = outcomeColumns(subject, examined, rows);
  const foldOf = new Float64Array(rows.length);
  for (const { fold, places } of picked) for (const place of places) foldOf[place] = folds.indexOf(fold) + 1;
  const outputs = [
    ...rest,
    ...(isWeighted ? [numberColumn('weight', takeValues(all.weights, rows))] : []),
    ...(folds.length > 1 ? [numberColumn('fold', foldOf)] : []),
    ...Array.from({ length: reasons.length > 0 ? REASONS : 0 }, (_, at) =>
      textColumn(
        `reason_${at + 1}`,
        Array.from(rows, (_, place) => reasons[place]?.[at]),
      ),
    ),
  ].map((column) => name(column));
  const actual = name(truth, 'actual');

  const inputs = folds[0].columns
    .map((column, at) => ({ name: column.name, at }))
    .filter((one) => !folds[0].id.some((column) => column.name === one.name && one.name !== 'row'));
  const kept = inputs
    .toSorted((a, b) => +blamed.has(b.name) - +blamed.has(a.name))
    .slice(0, MAX_COLUMNS)
    .sort((a, b) => a.at - b.at);
  const values = yield* mapInSteps(kept, (one) =>
    name(
      gather(picked, (fold) => fold.columns[one.at]),
      `input_${one.name}`,
    ),
  );

  const isTwo = subject.classes?.length === 2;
  const places = [...rows.keys()];
  const shown = isTwo
    ? [0, 1]
        .flatMap((label) => places.filter((place) => all.truth[rows[place]] === label).slice(0, ROWS_IN_REPORT / 2))
        .sort((a, b) => a - b)
    : places.slice(0, ROWS_IN_REPORT);
  const figures = rest.filter((column) =>
    ['prediction', 'probability', 'score', 'error', 'loss'].includes(column.name),
  );
  const cell = (column: Column, place: number): string => {
    const value = cellAt(column, place);
    return subject.classes && [truth, rest[0]].includes(column) ? String(value) : rounded(value as number);
  };
  const among =
    all.truth.length < heldOut
      ? `a sample of ${grouped(all.truth.length)} of the ${grouped(heldOut)} held-out rows`
      : counted(heldOut, 'held-out row');
  const text = [
    `The table "errors" has the worst ${rows.length} of ${among}${isTwo ? ', from both classes' : ''}, with their ids and inputs. This page leaves those out, so that it can be shared.`,
    kept.length < inputs.length && `The table has ${MAX_COLUMNS} of the ${grouped(inputs.length)} input columns.`,
    reasons.length > 0 && "A row's reasons are the columns that pushed it furthest the wrong way.",
    lacking,
  ];
  return {
    columns: [...id, actual, ...outputs, ...values],
    text: text.filter(Boolean).join(' '),
    shown: {
      columns: [
        'Place',
        `Actual ${subject.label.name}`,
        ...figures.map((column) => capitalised(column.name)),
        ...(reasons.length > 0 ? ['Reasons'] : []),
      ],
      rows: shown.map((place) => [
        place + 1,
        ...[truth, ...figures].map((column) => cell(column, place)),
        ...(reasons.length > 0 ? [reasons[place]?.join('; ') || null] : []),
      ]),
    },
  };
}

export const errors = scoredCheck({
  type: 'errors',
  summary: 'Lists the held-out rows with the highest loss, with their inputs and reasons.',
  async run(subject) {
    const examined = await examinedRows(subject);
    const rows = examined && worstRows(examined);
    if (!examined || !rows?.length) return undefined;
    const { columns, ...result } = await inTurns(listErrors(subject, examined, rows), subject.context.signal);
    return { result, adds: { tables: { errors: tableOf(columns) } } };
  },
  describe: ({ text, shown }: ErrorsResult): Section[] => [{ title: 'The worst rows', text, tables: [shown] }],
});
