import type { Context } from '../../../core/context.js';
import { AssayError, counted } from '../../../core/errors.js';
import { quoteValue } from '../../../core/sql.js';
import type { ColumnSchema } from '../../../core/table/columns.js';
import { asText, type Column, type NumberColumn } from '../../../core/table/table.js';
import type { RunContext } from '../../../experiment/engine.js';
import type { SupervisedColumns } from '../../../experiment/labelled.js';
import { splitSeedOf } from '../../../experiment/split.js';
import { double } from '../../../export/sql/expressions.js';
import type { GroupedRows, Grouping } from '../../../metrics/fairness/groups.js';
import type { Money } from '../../../metrics/policy.js';
import { deriveSeed } from '../../../numeric/random.js';
import { sum } from '../../../numeric/stats.js';
import { type Classes, classesOf, MAX_CLASSES, twoClassKeyOf } from '../../../tasks/supervised/classes.js';
import { type HeldOutValues, heldOutValuesOf } from '../../../tasks/supervised/column-split.js';
import { splitOf } from '../../../tasks/supervised/columns.js';
import { checkMoney } from '../../../tasks/supervised/money.js';
import { checkedGrouping } from '../../../tasks/supervised/protected.js';
import {
  checkWeights,
  keyName,
  noteLabelled,
  queryOf,
  ROW,
  repeatsOf,
  selectItems,
} from '../../../tasks/supervised/selection.js';
import { randomKey } from '../ranks.js';
import { isBlankSql, keepInOrder, ORDER, oddMoneyIn, sampleSql } from '../sample.js';
import { quoted, type SparkSession } from '../session.js';
import { groupsIn } from './groups.js';

/** The label as a double: a class's position, or the value. */
export const LABEL = quoted('assay label');

/** Every labelled row, kept in the cluster. */
export interface Labelled {
  run: RunContext;
  session: SparkSession;
  columns: SupervisedColumns;
  /** A view with the columns of the local dataset, `LABEL` and `ORDER`. */
  table: string;
  task: 'classification' | 'regression';
  classes?: string[];
  rowCount: number;
  /** For each repeat of a random split, the key by which the rows are ranked. */
  keys: string[];
  heldOutValues?: HeldOutValues;
  /** One for each protected column. */
  groupings?: Grouping[];
}

/** Some of the labelled rows: those that meet a condition. */
export type Subset = string;

export const fromSubset = ({ table }: Labelled, rows: Subset): string => `(SELECT * FROM ${table} WHERE ${rows})`;

/** A column of money as a double, which is null where it is blank. */
export const moneySql = ({ name }: ColumnSchema): string => `nanvl(CAST(${quoted(name)} AS DOUBLE), NULL)`;

/** The protected columns, by the names that a scored view gives them. */
export const protectedSql = ({ protected: guarded = [] }: SupervisedColumns): Record<string, string> =>
  Object.fromEntries(guarded.map(({ column }, at) => [`protected${at}`, quoted(column.name)]));

/** The groups of fetched rows. `columns` starts with the protected ones. */
export const groupedIn = ({ groupings }: Labelled, columns: readonly Column[]): GroupedRows[] | undefined =>
  groupings?.map(({ apply }, at) => apply(columns[at]));

/** The groups are decided from at most this many rows. A value too rare to be among them counts as `(other)`. */
const GROUPING_ROWS = 100_000;

async function groupingsOf(
  session: SparkSession,
  from: string,
  columns: SupervisedColumns,
): Promise<Grouping[] | undefined> {
  if (!columns.protected) return undefined;
  const sample = await session.collect(sampleSql(Object.values(protectedSql(columns)), from, GROUPING_ROWS));
  return columns.protected.map((one, at) => checkedGrouping(sample.columns[at], one));
}

/** `ORDER` holds a partition's number above these bits, and a row's number in the partition below. */
const ROW_BITS = 33;

async function rowNumberSql(session: SparkSession, table: string): Promise<string> {
  const part = `CAST(shiftright(${ORDER}, ${ROW_BITS}) AS INT)`;
  const sizes = await session.rows(`SELECT ${part} AS part, count(*) AS n FROM ${table} GROUP BY 1 ORDER BY 1`);
  const firsts = new Array<string>(Number(sizes.at(-1)?.part ?? 0) + 1).fill('0L');
  let first = 1;
  for (const { part, n } of sizes) {
    firsts[Number(part)] = `${first}L`;
    first += Number(n);
  }
  return `(array(${firsts.join(', ')})[${part}] + (${ORDER} & ${2 ** ROW_BITS - 1}L))`;
}

/** The position of the label's class; null for a value that stands for no label. */
function positionSql({ name, type }: ColumnSchema, { positions }: Classes): string {
  const [literal, label] =
    type === 'number'
      ? [(text: string) => double(Number(text)), `CAST(${quoted(name)} AS DOUBLE) + 0e0`]
      : [(text: string) => quoteValue(text, 'spark'), `CAST(${quoted(name)} AS STRING)`];
  const cases = Array.from(positions, ([value, position]) => `WHEN ${literal(value)} THEN ${position}`);
  return `CASE ${label} ${cases.join(' ')} END`;
}

async function checkNumbers(
  session: SparkSession,
  from: string,
  columns: SupervisedColumns,
  context: Context,
): Promise<void> {
  const { weight, offset, money = {} } = columns;
  for (const [part, column] of Object.entries(money))
    checkMoney(column.name, part as keyof Money, await oddMoneyIn(session, from, column), context);
  for (const column of [weight, offset].filter((column) => column !== undefined)) {
    const name = quoted(column.name);
    const [blanks, least, greatest] = await session.totals(from, [
      `count_if(${isBlankSql(column)})`,
      `min(${name})`,
      `max(${name})`,
    ]);
    if (column === weight) checkWeights(columns, { blanks, least, greatest });
    if (blanks > 0) {
      throw new AssayError(
        'INVALID_DATA',
        `Column "${column.name}" has ${counted(blanks, 'blank')}, but needs a number in every row.`,
        {
          hint: 'Fill or filter them in prep.',
        },
      );
    }
  }
}

async function describe(
  run: RunContext,
  columns: SupervisedColumns,
  kept: string,
  context: Context,
): Promise<Omit<Labelled, 'run'>> {
  const session = run.session as SparkSession;
  const { settings } = run.experiment;
  const { label, id } = columns;
  const [rows, unlabelled] = await session.totals(kept, ['count(*)', `count_if(${isBlankSql(label)})`]);
  noteLabelled(label.name, rows - unlabelled, unlabelled, context);
  let from = `${kept} WHERE NOT (${isBlankSql(label)})`;
  let rowCount = rows - unlabelled;
  let read: Classes | undefined;
  if (settings.task === 'classification') {
    const found = await session.collect(
      `SELECT ${quoted(label.name)}, count(*) FROM ${from} GROUP BY 1 LIMIT ${MAX_CLASSES + 1}`,
    );
    const { codes, levels } = asText(found.columns[0]);
    const { values } = found.columns[1] as NumberColumn;
    const counts = levels.map((value, code) => ({ value, count: sum(values.filter((_, row) => codes[row] === code)) }));
    read = classesOf(counts, label, settings, context);
    const { positions } = read;
    rowCount = sum(counts.map(({ value, count }) => (positions.has(value) ? count : 0)));
    if (positions.size < counts.length) from += ` AND ${positionSql(label, read)} IS NOT NULL`;
  }
  await checkNumbers(session, from, columns, context);
  const classes = read?.classes;
  const rowNumber = id.length ? undefined : await rowNumberSql(session, kept);
  const added = [
    `CAST(${read ? positionSql(label, read) : quoted(label.name)} AS DOUBLE) AS ${LABEL}`,
    ...(rowNumber ? [`${rowNumber} AS ${quoted(ROW)}`] : []),
  ];
  return {
    session,
    columns,
    classes,
    task: classes ? 'classification' : 'regression',
    table: await session.view(`SELECT *, ${added.join(', ')} FROM ${from}`),
    rowCount,
    groupings: await groupingsOf(session, from, columns),
    keys: repeatsOf(run).map((repeat) =>
      rowNumber
        ? randomKey(deriveSeed(splitSeedOf(settings), 'split', repeat), quoted(ROW))
        : `CAST(${quoted(keyName(repeat))} AS DOUBLE)`,
    ),
  };
}

export async function loadLabelled(run: RunContext, columns: SupervisedColumns): Promise<Labelled> {
  const { task, positive } = run.experiment.settings;
  const sql = queryOf(run, await selectItems(run, columns));
  const kept = await run.shared(['rows', sql], () => keepInOrder(run.session as SparkSession, sql));
  const key = [
    'labelled',
    kept,
    columns,
    task,
    positive,
    repeatsOf(run).length,
    splitSeedOf(run.experiment.settings),
    twoClassKeyOf(run.experiment.settings),
  ];
  const data = { ...(await run.shared(key, (context) => describe(run, columns, kept, context))), run, columns };
  const split = splitOf(run.experiment);
  if (split.type !== 'column' || !columns.splitBy) return data;
  const { levels } = await run.shared(['values', data.table], () => groupsIn(data.session, data.table, split));
  return { ...data, heldOutValues: heldOutValuesOf(levels, split, columns.splitBy) };
}
