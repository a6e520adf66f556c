import { z } from 'zod';
import { AssayError, counted, type KeyPath } from '../core/errors.js';
import { definePrep } from '../core/stage/prep.js';
import { nameList } from '../core/validate.js';
import { condition, conditionEffects, conditionSql } from './condition.js';
import { asDouble, divide } from './dialect.js';
import { exactSum, withoutNoise } from './exact.js';
import { ascending, orderSql } from './ordering.js';
import { countWhere, refuseRepeats, type SqlColumn, StageInput } from './stage-input.js';

const KINDS = ['count', 'distinct', 'sum', 'mean', 'median', 'min', 'max', 'share'] as const;
type Kind = (typeof KINDS)[number];

const columnName = z.string().min(1).optional();
const measure = z.union([
  z.enum(['count', 'share']),
  z
    .strictObject({
      count: columnName.describe('How many values are not blank; `"*"` counts rows.'),
      distinct: columnName.describe('How many different values there are.'),
      sum: columnName,
      mean: columnName,
      median: columnName,
      min: columnName,
      max: columnName,
      share: columnName.describe('The group\'s share of the sum over all groups; `"*"` gives its share of the rows.'),
      where: condition.optional().describe('Measures only the rows that meet this condition.'),
    })
    .refine((given) => KINDS.filter((kind) => given[kind]).length === 1, `Give exactly one of ${KINDS.join(', ')}.`),
]);

interface Measure {
  name: string;
  kind: Kind;
  /** Undefined for a measure of rows. */
  column?: SqlColumn;
  /** Blank on the rows that the measure leaves out. */
  value: string;
}

export const aggregate = definePrep({
  type: 'aggregate',
  summary: 'Makes one row for each group. The rows are in ascending order of the group columns.',
  options: z.strictObject({
    by: nameList.default([]).describe('The columns to group by. Default: the whole table is one group.'),
    measures: z
      .record(z.string().min(1), measure)
      .default({ count: 'count' })
      .describe(
        'The measures by name. Each is `count` or `share` of rows, or a measure of a column such as `{ sum: amount }`.',
      ),
    having: condition
      .optional()
      .describe('Keeps the groups that meet this condition. It can use the names of the measures.'),
  }),

  effects({ by, measures, having }) {
    const made = Object.entries(measures).map(([name, written]): [string, ReturnType<typeof conditionEffects>] => {
      if (typeof written === 'string') return [name, conditionEffects([])];
      const { reads, expressions } = conditionEffects([written.where]);
      return [name, { reads: [...KINDS.flatMap((kind) => written[kind] ?? []), ...reads], expressions }];
    });
    const parts = [conditionEffects([having]), ...made.map(([, from]) => from)];
    return {
      reads: [...by, ...parts.flatMap(({ reads }) => reads)],
      expressions: parts.flatMap(({ expressions }) => expressions),
      writes: Object.keys(measures),
      made,
      others: 'dropped',
    };
  },

  async compile(options, context) {
    const work = new StageInput('aggregate', context);
    const keys = options.by.map((name) => work.column(name, ['by']));
    const measures: Measure[] = [];
    for (const [name, written] of Object.entries(options.measures)) {
      measures.push(await resolveMeasure(name, written, work, ['measures', name]));
    }
    const names = [...keys, ...measures].map(({ name }) => name);
    if (names.length === 0) throw new AssayError('INVALID_EXPERIMENT', 'Give `by`, `measures` or both.');
    refuseRepeats(names, ['measures']);

    const groups = await computeGroups(keys, measures, work);
    const list = measures.map(
      (each, at) => `${finish(each, groups.columns[keys.length + at], groups)} AS ${work.quote(each.name)}`,
    );
    const result = await work.define(
      `SELECT ${[...keys.map(({ sql }) => sql), ...list].join(', ')} FROM ${groups.table}`,
    );
    const where = options.having === undefined ? '' : ` WHERE ${await groupCondition(options.having, result)}`;
    const order = keys.length > 0 ? ` ORDER BY ${orderSql(ascending(keys))}` : '';
    return { sql: `SELECT * FROM ${result.table}${where}${order}` };
  },
});

async function resolveMeasure(
  name: string,
  written: z.output<typeof measure>,
  work: StageInput,
  path: KeyPath,
): Promise<Measure> {
  if (typeof written === 'string') return { name, kind: written, value: '1' };
  const kind = KINDS.find((candidate) => written[candidate]) as Kind;
  const target = written[kind] as string;
  const ofRows = target === '*' && (kind === 'count' || kind === 'share');
  const needsNumbers = ['sum', 'mean', 'median', 'share'].includes(kind);
  const column = ofRows
    ? undefined
    : needsNumbers
      ? await summable(target, work, [...path, kind])
      : work.column(target, [...path, kind]);
  const value = column?.sql ?? '1';
  if (written.where === undefined) return { name, kind, column, value };
  return {
    name,
    kind,
    column,
    value: `CASE WHEN ${await conditionSql(written.where, work, [...path, 'where'])} THEN ${value} END`,
  };
}

/** True and false count as 1 and 0, so that their mean is a rate. */
async function summable(name: string, work: StageInput, path: KeyPath): Promise<SqlColumn> {
  const column = work.column(name, path);
  if (column.type !== 'boolean') return work.numericColumn(name, path);
  return { ...column, type: 'integer', sql: `CAST(${column.sql} AS INT)` };
}

/** Scans the table once, for the measures and for the blanks that they skip. */
async function computeGroups(keys: SqlColumn[], measures: Measure[], work: StageInput): Promise<StageInput> {
  const measured = [...new Map(measures.flatMap(({ column }) => (column ? [[column.name, column.sql]] : [])))];
  const list = [
    ...keys.map(({ sql }) => sql),
    ...measures.map((each, at) => `${aggregateSql(each, work)} AS assay_measure_${at}`),
    ...measured.map(([, sql], at) => `count(*) - count(${sql}) AS assay_blanks_${at}`),
  ];
  const groupBy = keys.length > 0 ? ` GROUP BY ${keys.map(({ sql }) => sql).join(', ')}` : '';
  const groups = await work.define(`SELECT ${list.join(', ')} FROM ${work.table}${groupBy}`, { keep: true });
  if (measured.length === 0) return groups;
  const blanks = await groups.tally(Object.fromEntries(measured.map((_, at) => [at, `sum(assay_blanks_${at})`])));
  for (const [at, [name]] of measured.entries()) {
    work.count({
      what: 'blanks left out of the measures',
      one: 'blank left out of the measures',
      count: blanks[at],
      column: name,
    });
  }
  return groups;
}

function aggregateSql({ kind, column, value }: Measure, work: StageInput): string {
  if (kind === 'count' || !column) return `count(${value})`;
  const sum = exactSum(value, column.type, work.dialect);
  switch (kind) {
    case 'distinct':
      return `count(DISTINCT ${value})`;
    case 'sum':
    case 'share':
      return sum;
    case 'mean':
      return divide(sum, `count(${value})`);
    case 'median':
      return `median(${asDouble(value)})`;
    default:
      return `${kind}(${value})`;
  }
}

function finish({ kind, column }: Measure, { sql, type }: SqlColumn, groups: StageInput): string {
  if (kind === 'share') return divide(sql, `(SELECT ${exactSum(sql, type, groups.dialect)} FROM ${groups.table})`);
  return column?.type === 'number' && ['sum', 'mean', 'median'].includes(kind) ? withoutNoise(sql) : sql;
}

async function groupCondition(having: z.output<typeof condition>, result: StageInput): Promise<string> {
  const keep = await conditionSql(having, result, ['having']);
  const { groups, kept } = await result.tally({ groups: 'count(*)', kept: countWhere(keep) });
  result.countDropped(
    'groups that do not meet the condition left out',
    'group that does not meet the condition left out',
    groups - kept,
  );
  if (groups > 0 && kept === 0)
    result.report('prep.no-rows', `\`having\` keeps none of ${counted(groups, 'group')}. Check its values.`);
  return keep;
}
