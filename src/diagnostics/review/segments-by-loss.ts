// The segments of a regression, or of a model of more than two classes. Those of two classes have a form of their own.
import type { Section } from '../../core/stage/section.js';
import { type Column, type Table, takeValues } from '../../core/table/table.js';
import { explainedFigure, lossFigure, meanFigure } from '../../metrics/segment-errors.js';
import { type Figure, meanOf, rowsBySegment, shareOf } from '../../metrics/segments.js';
import { normalQuantile } from '../../numeric/distributions.js';
import { sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { amount, capitalised, grouped, percent, range, rounded } from '../../report/wording.js';
import type { ScoredRun } from '../check.js';
import { MIN_ROWS } from '../errors/conditions.js';
import { contrast, INSIDE } from '../errors/contrast.js';
import { inflationOf, type Losses, lossesOf } from '../errors/held-out-rows.js';
import { groupsById } from '../errors/id-groups.js';
import { symptomsOf } from '../errors/search.js';
import type { WeightedRows } from '../errors/symptom.js';
import { firstRepeat, heldOutIds, pooledScores } from './held-out.js';
import { type Getters, tableFrom, withInterval } from './table-from.js';

const MAX_IN_TERMINAL = 20;

/** Each figure's column in the table, and its name for people. */
const LABELS = {
  mean_actual: 'mean actual',
  mean_prediction: 'mean prediction',
  bias: 'bias',
  rmse: 'RMSE',
  mae: 'MAE',
  r2: 'R²',
  accuracy: 'accuracy',
  mean_confidence: 'mean confidence',
  log_loss: 'log loss',
};
type FigureName = keyof typeof LABELS;
const WITHOUT_INTERVAL: readonly FigureName[] = ['mean_actual', 'mean_prediction', 'mean_confidence'];

interface MeasuredSegment {
  column: string;
  segment: string;
  rows: number;
  /** Set where rows are weighted. */
  weight?: number;
  figures: Partial<Record<FigureName, Figure | null>>;
}

export interface SegmentFault {
  column: string;
  segment: string;
  /** What is wrong there, as clauses. */
  found: string[];
}

interface SegmentsResult {
  segments: MeasuredSegment[];
  isWeighted: boolean;
  /** Set where a cluster sent only this many of the held-out rows. */
  sampled?: number;
}

function figuresOf(all: WeightedRows, { losses, lossName }: Losses, rows: Int32Array): MeasuredSegment['figures'] {
  const { scores, groups } = all;
  const [truth, predicted, weights, own] = [all.truth, all.predicted, all.weights, losses].map((values) =>
    takeValues(values, rows),
  );
  const part = { weights, groups: groups && rows.map((row) => groups[row]) };
  const plain = (values: Float64Array): Figure => ({ value: meanOf(values, part).value, interval: null });
  if (scores) {
    const accuracy = shareOf(
      truth.map((label, at) => +(label === predicted[at])),
      part,
    );
    if (lossName !== 'logLoss') return { accuracy };
    return {
      accuracy,
      mean_confidence: plain(predicted.map((k, at) => scores[k][rows[at]])),
      log_loss: lossFigure(own, part),
    };
  }
  const errors = predicted.map((value, at) => value - truth[at]);
  return {
    mean_actual: plain(truth),
    mean_prediction: plain(predicted),
    bias: meanFigure(errors, part),
    rmse: lossFigure(own, part, Math.sqrt),
    mae: lossFigure(errors.map(Math.abs), part),
    r2: explainedFigure(truth, own, part),
  };
}

/** The weighted means of the values inside a segment, and outside it. */
function meansOf(values: Float64Array, sides: Uint8Array, weights: Float64Array): [inside: number, outside: number] {
  const [totals, sizes] = [new Float64Array(2), new Float64Array(2)];
  for (let row = 0; row < sides.length; row++) {
    totals[sides[row]] += weights[row] * values[row];
    sizes[sides[row]] += weights[row];
  }
  return [totals[1] / sizes[1], totals[0] / sizes[0]];
}

type Parts = ReturnType<typeof rowsBySegment>;

/** Tests each segment against the column's other rows, as the search for slices does. `risk` is shared among all tests. */
function* faultsOf(
  subject: ScoredRun,
  all: WeightedRows,
  { losses, lossName }: Losses,
  columns: readonly { name: string; parts: Parts }[],
  risk: number,
): Steps<SegmentFault[]> {
  const { truth, predicted, weights } = all;
  const { common, within } = symptomsOf(all, subject.classes);
  const tests = sum(columns.map(({ parts }) => parts.length)) * (common.length + (within ? 1 : 0));
  const critical = -normalQuantile(risk / 2 / tests) * Math.sqrt(inflationOf(subject, truth.length));
  const errors = predicted.map((value, row) => value - truth[row]);
  const faults: (SegmentFault & { z: number })[] = [];
  for (const { name, parts } of columns) {
    const bins = new Uint8Array(truth.length);
    for (const [bin, { rows }] of parts.entries()) for (const row of rows) bins[row] = bin;
    const symptoms = within ? [...common, within.of(bins, parts.length)] : common;
    for (const { segment, rows } of parts.filter((part) => part.rows.length >= MIN_ROWS)) {
      yield;
      const sides = new Uint8Array(truth.length);
      for (const row of rows) sides[row] = INSIDE;
      const [loss, otherLoss] = meansOf(losses, sides, weights);
      const clauses = symptoms.flatMap((symptom) => {
        const { z, matters } = contrast(symptom, sides, all);
        if (!matters || !((symptom.low ? Math.abs(z) : z) > critical)) return [];
        if (subject.classes) {
          const text = `its ${lossName === 'logLoss' ? 'log loss' : 'error rate'} is ${rounded(loss)}, against ${rounded(otherLoss)} in the other segments (${(z < 0 && symptom.low) || symptom.high})`;
          return loss > otherLoss ? { z, text } : [];
        }
        if (!symptom.low) {
          const text = `its errors are larger than those of other rows with like predictions (RMSE ${rounded(Math.sqrt(loss))}, against ${rounded(Math.sqrt(otherLoss))} in the other segments)`;
          return { z, text };
        }
        // Beside a biased segment the others differ too, but their own bias is smaller.
        const [bias, otherBias] = meansOf(errors, sides, weights);
        const text = `it predicts ${rounded(Math.abs(bias))} too ${bias > 0 ? 'high' : 'low'} on average`;
        return bias * z < 0 && Math.abs(bias) > Math.abs(otherBias) / 2 ? { z, text } : [];
      });
      // The symptoms of a classifier overlap, so the strongest stands for all.
      const kept = clauses.sort((a, b) => Math.abs(b.z) - Math.abs(a.z)).slice(0, subject.classes ? 1 : 2);
      if (kept.length > 0)
        faults.push({ column: name, segment, found: kept.map(({ text }) => text), z: Math.abs(kept[0].z) });
    }
  }
  return faults.sort((a, b) => b.z - a.z);
}

const figureNames = ([first]: readonly MeasuredSegment[]): FigureName[] =>
  Object.keys(first?.figures ?? {}) as FigureName[];

export function* measureSegments(
  subject: ScoredRun,
  by: readonly Column[],
  risk: number,
): Steps<{ result: SegmentsResult; faults: SegmentFault[]; table: Table }> {
  const scored = pooledScores(subject);
  const count = scored.truth.length;
  const folds = firstRepeat(subject);
  const groups = scored.groups ?? groupsById(heldOutIds(subject));
  const all = { ...scored, groups, weights: scored.weights ?? new Float64Array(count).fill(1) };
  const losses = lossesOf(all);
  const columns = yield* mapInSteps(by, (column) => ({
    name: column.name,
    parts: rowsBySegment(column, scored.weights),
  }));
  const segments = yield* mapInSteps(
    columns.flatMap(({ name, parts }) => parts.map((part) => ({ column: name, ...part }))),
    ({ column, segment, rows }) => ({
      column,
      segment,
      rows: rows.length,
      weight: scored.weights && sum(takeValues(all.weights, rows)),
      figures: figuresOf(all, losses, rows),
    }),
  );
  const getters: Getters<MeasuredSegment> = {
    column: (one) => one.column,
    segment: (one) => one.segment,
    rows: (one) => one.rows,
    weight: (one) => one.weight,
  };
  for (const name of figureNames(segments)) {
    const of = ({ figures }: MeasuredSegment): Figure | null => figures[name] ?? null;
    Object.assign(
      getters,
      WITHOUT_INTERVAL.includes(name) ? { [name]: (one: MeasuredSegment) => of(one)?.value } : withInterval(name, of),
    );
  }
  const isSample = count < sum(folds.map(({ rowCount }) => rowCount));
  return {
    result: { segments, isWeighted: scored.weights !== undefined, sampled: isSample ? count : undefined },
    faults: segments.length > 0 ? yield* faultsOf(subject, all, losses, columns, risk) : [],
    table: tableFrom(segments, getters),
  };
}

/** A narrow cell then breaks before the interval, and not inside it. */
const unbroken = (text: string): string => text.replaceAll(' ', '\u00a0');

export function describeSegments({ segments, isWeighted, sampled }: SegmentsResult): Section[] {
  const names = figureNames(segments);
  const cells = ({ rows, weight, figures }: MeasuredSegment, withIntervals: boolean): (string | null)[] => [
    amount(rows),
    ...(weight === undefined ? [] : [amount(weight)]),
    ...names.map((name) => {
      const [figure, format] = [figures[name], name === 'accuracy' || name === 'mean_confidence' ? percent : rounded];
      return figure
        ? format(figure.value) +
            (withIntervals && figure.interval ? ` (${unbroken(range(figure.interval, format))})` : '')
        : null;
    }),
  ];
  const head = ['segment', 'rows', ...(isWeighted ? ['weight'] : []), ...names.map((name) => LABELS[name])];
  const tables = [...new Set(segments.map(({ column }) => column))].map((column) => ({
    title: `By ${column}`,
    columns: head.map(capitalised),
    rows: segments.filter((one) => one.column === column).map((one) => [one.segment, ...cells(one, true)]),
  }));
  const text = [
    'In brackets is the 95% interval of a figure.',
    names.includes('bias') &&
      "Bias is the mean prediction less the mean actual value. R² is measured against each segment's own mean.",
    names.includes('mean_confidence') &&
      'Confidence is the probability of the predicted class. Where the model is calibrated, its mean lies inside the interval of the accuracy.',
    sampled && `These figures are from a sample of ${grouped(sampled)} held-out rows.`,
  ];
  const lines = segments
    .slice(0, MAX_IN_TERMINAL)
    .map((one) => [`${one.column} = ${one.segment}`, ...cells(one, false)]);
  const rest = segments.length > MAX_IN_TERMINAL ? [`The first ${MAX_IN_TERMINAL} of ${segments.length} segments`] : [];
  return [
    {
      title: 'By segment',
      text: text.filter(Boolean).join(' '),
      tables,
      summary: [{ columns: head, rows: lines }, ...rest],
    },
  ];
}
