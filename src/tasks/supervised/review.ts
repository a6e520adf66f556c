// Reviews a two-class model as a validator would: its bins, cut-offs, stability, segments, rival and leading columns.

import { SILENT } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import { columnsRead } from '../../core/stage/pipeline.js';
import {
  type Column,
  joinRows,
  type NumberColumn,
  spreadRows,
  tableOf,
  takeRows,
  takeValues,
} from '../../core/table/table.js';
import { concentrationOn, leadingColumns } from '../../diagnostics/leakage/concentration.js';
import type { Leak } from '../../diagnostics/leakage/leaks.js';
import { rivalOf } from '../../diagnostics/review/incumbent.js';
import { warnOfWorseSegments } from '../../diagnostics/review/segments.js';
import type { RunContext } from '../../experiment/engine.js';
import type { Partition, RowSet, Selection } from '../../experiment/row-set.js';
import { inputRows, scoreRows, truthOf } from '../../experiment/score.js';
import { poolScored } from '../../metrics/folds.js';
import { cutOffsOf, gainsOf, stabilityOf, type TwoClassScored } from '../../metrics/gains.js';
import { segmentsOf } from '../../metrics/segments.js';
import { costsOf } from '../../metrics/totals.js';
import { loadContributions } from '../../model/explain/contributions.js';
import { branchesIn, effectsOf } from '../../model/explain/effects.js';
import { pointsTable } from '../../model/explain/points-table.js';
import { indexes, sum } from '../../numeric/stats.js';
import { describeConcentration, isSuspicious } from '../../report/concentration.js';
import type { Evaluation } from '../../runs/store/record.js';
import type { Review } from '../../runs/store/review.js';
import { splitOf } from './columns.js';
import type { Tested, Trained } from './validate.js';

const TRAINING_ROWS = 10_000;
const ROWS_FOR_CONCENTRATION = 2000;
/** Explaining is bounded in rows, and in rows times branches of trees. `evaluate` asks for a review, and buys more. */
const EXPLAINED = { fewestRows: 100, mostRows: 2000, steps: 5e6, mostSteps: 2e7, timesWhenAsked: 10 };

export interface Validated {
  partitions: readonly Partition<RowSet>[];
  first?: Trained;
  final: Trained;
  tested: readonly Tested[];
  evaluation: Evaluation;
  leaks: readonly Leak[];
}

const thinned = ({ data, rows }: Selection, most: number): Selection => ({
  data,
  rows: spreadRows(rows.length, most).map((at) => rows[at]),
});

function explain({ experiment }: RunContext, { fit }: Trained, heldOut: Selection): Review['effects'] {
  const { pipeline } = fit;
  const branches = branchesIn(pipeline) / (experiment.settings.evaluate ? EXPLAINED.timesWhenAsked : 1);
  if (branches * EXPLAINED.fewestRows > EXPLAINED.mostSteps) return undefined;
  const some = thinned(
    heldOut,
    Math.max(EXPLAINED.fewestRows, Math.min(EXPLAINED.mostRows, Math.floor(EXPLAINED.steps / branches))),
  );
  const table = inputRows(some, fit);
  const names = table.columns.map(({ name }) => name);
  try {
    const shares = loadContributions({ pipeline, names, classCount: 2, registry: experiment.registry }).of(table);
    return { rows: table.rowCount, columns: effectsOf(table, shares, truthOf(some).weights) };
  } catch (error) {
    // Some models, such as a neural network, have no contributions.
    if (error instanceof AssayError && error.code === 'UNSUPPORTED') return undefined;
    throw error;
  }
}

async function concentration(
  { context, experiment, shared }: RunContext,
  { fit, rows: trained }: Trained,
  heldOut: Selection,
  training: Selection,
  leaks: readonly Leak[],
): Promise<Review['concentration']> {
  const { data, rows } = thinned(training, TRAINING_ROWS);
  const leading = await shared(['leading columns', trained.key], async () =>
    leadingColumns(takeRows(data.features, rows), takeValues(data.target.values, rows)).map((name) => ({ name })),
  );
  const read = columnsRead(fit.pipeline, leading, experiment.registry).map(({ name }) => name);
  // An outright leak has a warning of its own.
  if (read.length === 0 || leaks.some(({ column }) => read.includes(column))) return undefined;
  const some = thinned(heldOut, ROWS_FOR_CONCENTRATION);
  const found = concentrationOn(read, data.features.columns.length, {
    table: inputRows(some, fit),
    ...truthOf(some),
    predict: (table) => fit.predict(table, SILENT)[1],
  });
  if (found && isSuspicious(found)) context.warn(describeConcentration(found));
  return found;
}

/** The rows of all folds. No group is in two of them. */
function pooled(parts: readonly TwoClassScored[]): TwoClassScored {
  let before = 0;
  const groups = parts.flatMap(({ groups: own = [], truth }) => {
    before += truth.length;
    return Array.from(own, (group) => before - truth.length + group);
  });
  return { ...(poolScored(parts) as TwoClassScored), groups: parts[0].groups && Int32Array.from(groups) };
}

function joined(parts: readonly Column[]): Column {
  const [first] = parts;
  if (parts.length === 1) return first;
  // Folds from a cluster number their texts each in its own way.
  const levels = [...new Set(parts.flatMap((part) => (part.kind === 'text' ? part.levels : [])))];
  const codeOf = new Map(levels.map((level, code) => [level, code]));
  let before = 0;
  const placed = parts.map((part) => {
    const table = tableOf([
      part.kind === 'text'
        ? { ...part, levels, codes: part.codes.map((code) => codeOf.get(part.levels[code]) ?? -1) }
        : part,
    ]);
    before += table.rowCount;
    return { table, positions: indexes(table.rowCount).map((row) => before - table.rowCount + row) };
  });
  return joinRows(placed).columns[0];
}

export function checkReviewable(
  { experiment: { settings } }: RunContext,
  classes: readonly string[] | undefined,
): void {
  const fault =
    classes?.length !== 2
      ? `a label with two classes, and this has ${classes?.length}`
      : settings.split?.type === 'none' && 'held-out rows, and the split is "none"';
  if (settings.evaluate && fault)
    throw new AssayError('INVALID_EXPERIMENT', `evaluate needs ${fault}.`, { path: ['evaluate'] });
}

export async function reviewOf(
  run: RunContext,
  { partitions, first, final, tested, evaluation, leaks }: Validated,
): Promise<Review> {
  const { experiment, context } = run;
  const bins = pointsTable(final.fit.pipeline);
  if (!first) return { bins };
  const split = splitOf(experiment);
  const repeats = split.type === 'kfold' ? split.repeats : 1;
  const folds = tested.map(({ sample, evaluated }) => ({ scored: sample as TwoClassScored, evaluated }));
  // Repeats hold the same rows out again, and would count them twice.
  const once = folds.slice(0, folds.length / repeats);
  const scored = pooled(once.map((fold) => fold.scored));
  const { by = [], baseline } = experiment.settings.evaluate ?? {};
  const columns = by.map((_, at) => joined(once.map(({ evaluated }) => evaluated[at])));
  const segments = columns
    .filter((column, at) => columns.findIndex(({ name }) => name === column.name) === at)
    .flatMap((column) => segmentsOf(scored, column));
  warnOfWorseSegments(segments, context);
  const heldOutRows = sum(partitions.slice(0, once.length).map(({ test }) => test.rowCount));
  const sampled = scored.truth.length < heldOutRows ? scored.truth.length : undefined;
  if (sampled)
    context.count({
      step: 'evaluate',
      what: `held-out rows outside the sample of ${counted(sampled, 'row')} for gains, cut-offs and segments`,
      count: heldOutRows - sampled,
    });
  const [training, heldOut] = [await first.rows.sample(), await partitions[0].test.sample()];
  const rivals = folds.map((fold) => ({ scored: fold.scored, rival: fold.evaluated[by.length] as NumberColumn }));
  return {
    bins,
    gains: gainsOf(scored),
    cutOffs: cutOffsOf(scored, costsOf(experiment.settings)),
    stability: stabilityOf(
      scoreRows(thinned(training, TRAINING_ROWS), first.fit, first.rule) as TwoClassScored,
      folds[0].scored,
    ),
    segments,
    rival: baseline === undefined ? undefined : rivalOf(run, evaluation, rivals, repeats),
    effects: explain(run, first, heldOut),
    concentration: await concentration(run, first, heldOut, training, leaks),
    sampled,
  };
}
