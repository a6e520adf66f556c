import type { Context, Notes } from '../../core/context.js';
import type { Awaitable } from '../../core/stage/declaration.js';
import { completeNumbers } from '../../core/stage/pipeline.js';
import type { LabelledTarget } from '../../core/stage/target.js';
import type { TrainingSet } from '../../core/stage/training-set.js';
import { readValues } from '../../core/table/deferred.js';
import {
  asText,
  type Column,
  countBlanks,
  isBlank,
  type NumberColumn,
  numberColumn,
  rowsWhere,
  type Table,
  takeValues,
  viewRows,
} from '../../core/table/table.js';
import { undeclaredIds } from '../../diagnostics/split/repeated-ids.js';
import type { RunContext } from '../../experiment/engine.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';
import { splitSeedOf } from '../../experiment/split.js';
import type { GroupedRows } from '../../metrics/fairness/groups.js';
import type { NamedValues } from '../../metrics/metrics.js';
import { type Money, mapMoney } from '../../metrics/policy.js';
import { oddMoneyOf } from '../../model/predict/money.js';
import { createRandom } from '../../numeric/random.js';
import { extent, tally } from '../../numeric/stats.js';
import { callInTurns, pause } from '../../numeric/steps.js';
import { classesOf, twoClassKeyOf } from '../../tasks/supervised/classes.js';
import { type HeldOutValues, heldOutValuesOf } from '../../tasks/supervised/column-split.js';
import { type RowSplit, splitOf } from '../../tasks/supervised/columns.js';
import { checkMoney } from '../../tasks/supervised/money.js';
import { refuseUnplaced } from '../../tasks/supervised/partition.js';
import { checkedGrouping } from '../../tasks/supervised/protected.js';
import {
  checkWeights,
  groupsOrTimes,
  keyName,
  noteLabelled,
  ROW,
  repeatsOf,
  SPLIT_BY,
  TRAINS,
} from '../../tasks/supervised/selection.js';
import { loaderBySql, loaderInMemory } from './loaders.js';
import { refuseIfTooLarge } from './memory.js';
import { splitKeysOf } from './split-keys.js';

/** Every labelled row, in memory. */
export interface Dataset extends TrainingSet<Table> {
  rowCount: number;
  target: LabelledTarget;
  /** The id columns, or else each row's number. */
  id: readonly Column[];
  /** Each row's number in the input, from 1. A file's rows have them only if there is no id. */
  rowNumbers?: NumberColumn;
  /** The columns that `evaluate` names. */
  evaluated: readonly Column[];
  money?: Money;
  protected?: readonly GroupedRows[];
  metricColumns?: NamedValues;
  /** Columns that look like ids but are not listed under `id`. Only those that cost no extra pass over the file. */
  otherIds: readonly Column[];
  /** The column of a group, time or column split. */
  splitBy?: Column;
  heldOutValues?: HeldOutValues;
  /** Under `split.train`, the column `TRAINS`. */
  trains?: Float64Array;
  periods?: SupervisedColumns['periods'];
  /** For each repeat of a random split, the key by which the rows are ranked. */
  keys: Float64Array[];
}

/** Turns the label into numbers. Rows whose label is a word for "missing" are removed from the table. */
function withTarget(
  table: Table,
  { experiment: { settings } }: RunContext,
  { label }: SupervisedColumns,
  notes: Notes,
): { table: Table; target: LabelledTarget } {
  if (settings.task === 'regression')
    return { table, target: { task: 'regression', values: completeNumbers(table, label.name) } };
  const { codes, levels } = asText(table.columns.find(({ name }) => name === label.name) as Column);
  const found = tally(codes, levels.length)
    .map((count, code) => ({ value: levels[code], count }))
    .filter(({ count }) => count > 0);
  const { classes, positions } = classesOf(found, label, settings, notes);
  const positionOfCode = levels.map((level) => positions.get(level) ?? -1);
  const values = new Float64Array(codes).map((code) => positionOfCode[code]);
  if (positions.size === found.length) return { table, target: { task: 'classification', classes, values } };
  const kept = rowsWhere(table.rowCount, (row) => values[row] >= 0);
  return {
    table: viewRows(table, kept),
    target: { task: 'classification', classes, values: takeValues(values, kept) },
  };
}

function weightsOf(column: NumberColumn, columns: SupervisedColumns): Float64Array {
  const [least, greatest] = extent(column.values);
  checkWeights(columns, { blanks: countBlanks(column), least, greatest });
  return column.values;
}

function moneyOf(column: NumberColumn, part: keyof Money, notes: Notes): Float64Array {
  const values = readValues(column);
  checkMoney(column.name, part, oddMoneyOf(values), notes);
  return values;
}

function heldOutValuesIn(column: Column, split: RowSplit, { splitBy }: SupervisedColumns): HeldOutValues | undefined {
  if (split.type !== 'column' || !splitBy) return undefined;
  refuseUnplaced(countBlanks(column), split);
  const { codes, levels } = asText(column);
  const sizes = tally(codes, levels.length);
  return heldOutValuesOf(
    levels.filter((_, code) => sizes[code] > 0),
    split,
    splitBy,
  );
}

function labelledRows(whole: Table, columns: SupervisedColumns, numbersRows: boolean, context: Context): Table {
  const numberOf = (_: number, row: number): number => row + 1;
  const rowNumbers = numbersRows ? [numberColumn(ROW, new Float64Array(whole.rowCount).map(numberOf))] : [];
  const all = { rowCount: whole.rowCount, columns: [...whole.columns, ...rowNumbers] };
  const label = all.columns[columns.features.length];
  const labelled = rowsWhere(all.rowCount, (row) => !isBlank(label, row));
  noteLabelled(label.name, labelled.length, all.rowCount - labelled.length, context);
  return labelled.length === all.rowCount ? all : viewRows(all, labelled);
}

/** Loads the labelled rows. `key` identifies them, so that the runs of a grid can share what they compute from them. */
export async function loadDataset(
  run: RunContext,
  columns: SupervisedColumns,
): Promise<{ data: Dataset; key: unknown }> {
  const { task, positive } = run.experiment.settings;
  const seed = splitSeedOf(run.experiment.settings);
  // In SQL, the other ids and the hashes of the id would each cost another pass over the file.
  const isDirect = ({ name }: { name: string }): boolean => run.relation.direct?.names.includes(name) ?? false;
  const otherIds = undeclaredIds(run, columns)
    .filter(isDirect)
    .map(({ name }) => name);
  const hashesIds = columns.id.length === 1 && columns.id[0].type === 'integer' && isDirect(columns.id[0]);
  const isHeld = run.relation.direct?.table !== undefined;
  const loader = isHeld ? loaderInMemory(run, columns, otherIds) : await loaderBySql(run, columns, otherIds, hashesIds);
  const split = splitOf(run.experiment);
  const kind = split.type === 'column' ? split : split.type;
  const key = [loader.key, columns, seed, task, positive, repeatsOf(run).length, kind];
  const needsTwoClasses = twoClassKeyOf(run.experiment.settings);
  await refuseIfTooLarge(run, columns.features);
  const collected = await run.shared(['rows', loader.key, columns], async (context) =>
    labelledRows(await loader.load(), columns, isHeld || columns.id.length === 0, context),
  );
  const data = await run.shared(['dataset', key, needsTwoClasses], async (context): Promise<Dataset> => {
    await pause(context.signal);
    const { table, target } = withTarget(collected, run, columns, context);
    const { rowCount } = table;
    const byName = new Map(table.columns.map((column) => [column.name, column]));
    const named = ({ name }: { name: string }): Column => byName.get(name) as Column;
    const features = { rowCount, columns: columns.features.map(named) };
    const keysOf = (repeat: number): Awaitable<Float64Array> => {
      if (!byName.has(keyName(repeat)) && columns.id.length)
        return callInTurns(splitKeysOf, [readValues(named(columns.id[0]) as NumberColumn), seed, repeat]);
      if (columns.id.length) return completeNumbers(table, keyName(repeat));
      return new Float64Array(rowCount).map(createRandom(seed, 'split', repeat).next);
    };
    const keys: Float64Array[] = [];
    for (const repeat of repeatsOf(run)) keys.push(await keysOf(repeat));
    const splitBy = byName.get(SPLIT_BY);
    const heldOutValues = splitBy && heldOutValuesIn(splitBy, split, columns);
    return {
      rowCount,
      features,
      target,
      id: columns.id.length ? columns.id.map(named) : [{ ...named({ name: ROW }), name: 'row' }],
      rowNumbers: byName.get(ROW) as NumberColumn | undefined,
      weights: columns.weight && weightsOf(named(columns.weight) as NumberColumn, columns),
      weightsAreCounts: columns.weightsAreCounts,
      ...groupsOrTimes(run, splitBy, heldOutValues),
      offset: columns.offset && completeNumbers(table, columns.offset.name),
      evaluated: columns.evaluated.map(named),
      money: mapMoney(columns.money, (column, part) => moneyOf(named(column) as NumberColumn, part, context)),
      protected: columns.protected?.map((one) => checkedGrouping(named(one.column), one).apply(named(one.column))),
      metricColumns:
        columns.metricColumns &&
        Object.fromEntries(
          Object.entries(columns.metricColumns).map(([name, column]) => [name, (named(column) as NumberColumn).values]),
        ),
      otherIds: collected.columns.filter(({ name }) => otherIds.includes(name)),
      splitBy,
      heldOutValues,
      trains: (byName.get(TRAINS) as NumberColumn | undefined)?.values,
      periods: columns.periods,
      gap: columns.periods?.gap,
      keys,
    };
  });
  return { data, key };
}
