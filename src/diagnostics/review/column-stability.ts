// Characteristic stability: how the rows have moved among the bins of each column of a scorecard, and what that does
// to the score (Siddiqi 2006).
import { SILENT } from '../../core/context.js';
import { counted, listOf } from '../../core/errors.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import { loadStages } from '../../core/stage/pipeline.js';
import type { Registry } from '../../core/stage/registry.js';
import type { Section } from '../../core/stage/section.js';
import { type Features, takeRows } from '../../core/table/table.js';
import type { RowsWithFeatures } from '../../experiment/row-set.js';
import { gStatistic } from '../../features/woe/chance.js';
import { binsOf } from '../../features/woe/evidence.js';
import { binNumbering } from '../../features/woe/numbering.js';
import { weightsOfUnits } from '../../metrics/fairness/ratio-interval.js';
import type { Scored } from '../../metrics/metrics.js';
import { type BinRow, binnedColumnsOf, cardOf, pointsTable } from '../../model/explain/points-table.js';
import { MAX_STABLE_PSI, MINOR_PSI } from '../../model/predict/drift.js';
import { chiSquaredTail } from '../../numeric/distributions.js';
import { indexes, sum } from '../../numeric/stats.js';
import { inTurns, type Steps, stepsOf } from '../../numeric/steps.js';
import { grouped, percent } from '../../report/wording.js';
import { scoredCheck } from '../check.js';
import { tableFrom } from './table-from.js';

const BLOCK_ROWS = 16_384;
/** Stands in for the share of an empty bin, as in the stability of the score. */
const MIN_SHARE = 1e-4;
/** It is shared among the columns. */
const LEVEL = 0.01;

interface BinShift {
  column: string;
  bin: string;
  training: number;
  heldOut: number;
  psi: number;
  points: number;
}

interface ColumnShift extends Pick<BinShift, 'column' | 'psi' | 'points'> {
  pValue: number;
  /** True when the PSI is above the usual limit, and chance does not explain it. */
  isClear: boolean;
  bins: BinShift[];
}

interface ColumnStability {
  columns: ColumnShift[];
  rows: number;
  hasFolds: boolean;
  isFiltered: boolean;
}

/** The weight of the rows in each bin of each of the card's columns. */
function* weighBins(pipeline: Pipeline, { features, scored }: RowsWithFeatures, registry: Registry): Steps<number[][]> {
  const rows = indexes(features.rowCount);
  const columns = binnedColumnsOf(pipeline);
  const totals = columns.map((column) => binsOf(column).map(() => 0));
  for (const [at, stage] of pipeline.stages.entries()) {
    const numbering = binNumbering(stage, columns);
    if (!numbering) continue;
    const transform = loadStages([...pipeline.stages.slice(0, at), numbering], registry);
    for (let from = 0; from < rows.length; from += BLOCK_ROWS) {
      const block = yield* stepsOf(transform, [takeRows(features, rows.subarray(from, from + BLOCK_ROWS)), SILENT]);
      for (const { name, values } of (block as Features).columns) {
        const own = totals[columns.findIndex((column) => column.name === name)];
        for (let row = 0; row < values.length; row++) own[values[row]] += scored.weights?.[from + row] ?? 1;
      }
    }
  }
  return totals;
}

/** How much weight is worth one independent row, by Kish's formula. The rows of a group may all be alike, so they are one. */
function weightOfObservation({ truth, weights, groups }: Scored): number {
  const all = weightsOfUnits({ weights: weights ?? new Float64Array(truth.length).fill(1), groups });
  return sum(all.map((weight) => weight * weight)) / sum(all);
}

function shiftOf(
  lines: readonly BinRow[],
  weights: readonly number[],
  observation: number,
  level: number,
): ColumnShift {
  const [before, after] = [sum(lines.map(({ rows }) => rows)), sum(weights)];
  const meanPoints = sum(lines.map(({ rows, points }) => rows * Number(points))) / before;
  const bins = lines.flatMap(({ column, bin, rows, points }, at): BinShift[] => {
    const [training, heldOut] = [rows / before, weights[at] / after];
    const psi = (heldOut - training) * Math.log(Math.max(heldOut, MIN_SHARE) / Math.max(training, MIN_SHARE));
    const shift = (heldOut - training) * (Number(points) - meanPoints);
    return training + heldOut > 0 ? [{ column, bin, training, heldOut, psi, points: shift }] : [];
  });
  // The likelihood-ratio test that both sets of rows come from one distribution. Pearson's overrates a rare bin.
  // The two sets take the place of the two classes.
  const samples = bins.map(({ training, heldOut }) => ({ goods: training * before, bads: heldOut * after }));
  const pValue = chiSquaredTail(gStatistic(samples, observation), bins.length - 1);
  const [psi, points] = [sum(bins.map((bin) => bin.psi)), sum(bins.map((bin) => bin.points))];
  return { column: lines[0].column, psi, points, pValue, isClear: psi > MINOR_PSI && pValue < level, bins };
}

function verdictOf({ psi, isClear }: ColumnShift): string {
  if (isClear) return psi > MAX_STABLE_PSI ? 'a large shift' : 'some shift';
  return psi > MINOR_PSI ? 'too few rows to tell' : 'stable';
}

const inPoints = (points: number): string => `${points >= 0.005 ? '+' : ''}${Number(points.toFixed(2)).toFixed(2)}`;

function describe({ columns, rows, hasFolds, isFiltered }: ColumnStability): Section[] {
  const text = [
    `The PSI compares the shares of a column's bins in the training rows and in ${grouped(rows)} held-out rows${hasFolds ? ' of the first fold' : ''}. Up to 0.1 is stable, and above 0.25 is a large shift.`,
    `The shifts in points add up to the change in the mean score, which is ${inPoints(sum(columns.map(({ points }) => points)))} points.`,
    ...(isFiltered
      ? ['The training rows are those that `split.train` kept, so a shift may come from that filter.']
      : []),
  ];
  const ofBins = columns.flatMap(({ bins }) => bins);
  return [
    {
      title: 'Stability by column',
      text: text.join(' '),
      tables: [
        {
          columns: ['Column', 'PSI', 'Shift in points', 'Verdict'],
          rows: columns.map((one) => [one.column, one.psi.toFixed(4), inPoints(one.points), verdictOf(one)]),
        },
        {
          title: 'The share of each bin',
          isFolded: true,
          columns: ['Column', 'Bin', 'Training', 'Held out', 'PSI', 'Shift in points'],
          rows: ofBins.map(({ column, bin, training, heldOut, psi, points }) => [
            ...[column, bin, percent(training), percent(heldOut)],
            ...[psi.toFixed(4), inPoints(points)],
          ]),
        },
      ],
    },
  ];
}

export const columnStability = scoredCheck({
  type: 'column-stability',
  summary: "Measures how far held-out rows have moved among the bins of each of a scorecard's columns.",
  findings: {
    'drift.scorecard-bins': {
      severity: 'warning',
      meaning:
        "The held-out rows fall into the bins of a scorecard's column in other shares than the training rows did, by more than chance explains. It is a warning above a PSI of 0.25, and a note above 0.1.",
      hint: 'Check whether the column changed its units or its source. If the applicants changed, train on later rows.',
    },
  },
  async run({ settings: { split }, registry, context, tested }) {
    const pipeline = tested.at(0)?.pipeline;
    const heldOut = pipeline && cardOf(pipeline) && (await tested[0].withFeatures());
    if (!heldOut) return undefined;
    const weights = await inTurns(weighBins(pipeline, heldOut, registry), context.signal);
    const [lines, observation] = [pointsTable(pipeline), weightOfObservation(heldOut.scored)];
    const columns = binnedColumnsOf(pipeline)
      .map(({ name }, at, all) => {
        const own = lines.filter(({ column }) => column === name);
        return shiftOf(own, weights[at], observation, LEVEL / all.length);
      })
      .sort((a, b) => b.psi - a.psi);
    const isFiltered = split !== undefined && 'train' in split && split.train !== undefined;
    const moved = columns.filter(({ isClear }) => isClear);
    const listed = listOf(
      moved.map(({ column, psi, points }) => `${column} (PSI ${psi.toFixed(2)}, ${inPoints(points)} points)`),
    );
    const finding = {
      code: 'drift.scorecard-bins',
      severity: !isFiltered && moved[0]?.psi > MAX_STABLE_PSI ? 'warning' : 'info',
      message: `The held-out rows have moved among the bins of ${counted(moved.length, 'column')} of the scorecard: ${listed}. Check the units and the source, or train on later rows.`,
      columns: moved.map(({ column }) => column),
    } as const;
    const shared = { psi: ({ psi }: { psi: number }) => psi, points_shift: ({ points }: { points: number }) => points };
    const tables = {
      stability: tableFrom(columns, { column: (one) => one.column, ...shared, p_value: (one) => one.pValue }),
      stabilityBins: tableFrom(
        columns.flatMap(({ bins }) => bins),
        {
          column: (bin) => bin.column,
          bin: (bin) => bin.bin,
          training_share: (bin) => bin.training,
          held_out_share: (bin) => bin.heldOut,
          ...shared,
        },
      ),
    };
    const result = { columns, rows: heldOut.features.rowCount, hasFolds: tested.length > 1, isFiltered };
    return { result, findings: moved.length ? [finding] : [], adds: { tables } };
  },
  describe,
});
