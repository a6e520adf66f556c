import { z } from 'zod';
import { AssayError, counted } from '../../core/errors.js';
import { definePrep } from '../../core/stage/prep.js';
import { nameList } from '../../core/validate.js';
import { rowPosition } from '../dialect.js';
import { addedColumns, joinKeys, keyList, keysEqual, namesInKeys, resolveKeys } from '../join.js';
import { countWhere, findTable, ofRows, StageInput } from '../stage-input.js';
import { exactMicros, instantMicros } from '../zones/exact-time.js';
import { DAY_MICROS, microsSql } from './days.js';

const name = z.string().min(1);

const options = z.strictObject({
  with: name.describe('The table whose rows change with time.'),
  on: joinKeys,
  time: name.describe('The column of times in this table, such as `cutoff`.'),
  since: name
    .optional()
    .describe('The column of the other table that says when each row became valid. Default: the same name as `time`.'),
  inclusive: z
    .boolean()
    .optional()
    .describe(
      'Also matches a row with exactly the same time, or for dates the same day. Set it if such rows are known in advance.',
    ),
  within: z
    .number()
    .positive()
    .optional()
    .describe('The number of days for which a row of the other table stays valid. Default: no limit.'),
  columns: nameList.optional().describe('The columns to take. Default: all except the keys and `since`.'),
});

export const asOfJoin = definePrep({
  type: 'as-of-join',
  summary:
    "Adds the columns of another table as they were at each row's time. The values come from the latest earlier row with the same key.",
  options,
  effects: ({ with: other, on, time, since = time, columns = [] }) => ({
    reads: [...namesInKeys(on), time, since, ...columns],
    tables: [other],
    others: 'needed',
    pointInTime: true,
  }),

  async compile(given, context) {
    const left = new StageInput('as-of-join', context);
    const right = new StageInput('as-of-join', context, findTable(context.tables, given.with, 'with'));
    const { dialect } = left;
    const keys = await resolveKeys(given, left, right);
    const [time, since] = [left.column(given.time, ['time']), right.column(given.since ?? given.time, ['since'])];
    const columns = given.columns ?? right.columns.filter((column) => column !== since).map(({ name }) => name);
    const added = addedColumns({ with: given.with, columns }, keys, left, right);
    const keyNames = keys.map((_, at) => `assay_key_${at}`).join(', ');
    const taken = columns.map((column) => right.column(column, ['columns']).sql).join(', ');

    // A change with only a date may have happened at the end of that day.
    const delay = given.inclusive ? 0 : since.type === 'date' ? DAY_MICROS : 1;
    const [leftTime, rightTime] = [await left.time(time), await right.time(since)];
    left.compares(time, right, since);
    // Instants decide which came first. `within` counts days on the wall clock.
    const exact = exactMicros(since, rightTime, right);
    const [leftWall, rightWall] = [microsSql(leftTime, dialect), microsSql(rightTime, dialect)];
    const at = exact ? (exactMicros(time, leftTime, left) ?? instantMicros(leftTime, left)) : leftWall;
    const timed = await right.define(
      `SELECT ${keyList(keys, 1)}, ${exact ?? rightWall} + ${delay} AS assay_from, ${rightWall} AS assay_wall, ${taken}
       FROM ${right.table}`,
    );
    const changes = await timed.define(`SELECT DISTINCT * FROM ${timed.table} WHERE assay_from IS NOT NULL`);
    const hasKey = keys.map((_, at) => `assay_key_${at} IS NOT NULL`).join(' AND ');
    const moments = await changes.define(
      `SELECT count(*) AS n FROM ${changes.table} WHERE ${hasKey} GROUP BY ${keyNames}, assay_from`,
    );
    const { clashes } = await moments.tally({ clashes: countWhere('n > 1') });
    if (clashes > 0) {
      throw new AssayError(
        'AMBIGUOUS_DATA',
        `${given.with} has different rows for one key and ${since.name}, in ${counted(clashes, 'case')}.`,
        { path: ['with'], hint: 'Keep one row for each key and time first, with a top-n or aggregate stage.' },
      );
    }
    const { undated } = await timed.tally({ undated: countWhere('assay_from IS NULL') });
    left.count({ ...ofRows(`of ${given.with} with no ${since.name} not used`), count: undated });

    const spans = `SELECT *, lead(assay_from) OVER (PARTITION BY ${keyNames} ORDER BY assay_from) AS assay_to FROM ${changes.table}`;
    const rows = `SELECT *, ${keyList(keys, 0)}, ${at} AS assay_at, ${leftWall} AS assay_wall,
      ${rowPosition(dialect)} AS assay_position FROM ${left.table}`;
    const conditions = `${keysEqual(keys)} AND l.assay_at >= r.assay_from`;
    // DuckDB has a join for this. Spark pairs each row with all the changes of its key, and keeps the one that holds.
    const match =
      dialect === 'duckdb'
        ? `ASOF LEFT JOIN ${changes.table} AS r ON ${conditions}`
        : `LEFT JOIN (${spans}) AS r ON ${conditions} AND (r.assay_to IS NULL OR l.assay_at < r.assay_to)`;
    const oldest = given.within && Math.round(given.within * DAY_MICROS);
    const holds = oldest === undefined ? 'r.assay_from IS NOT NULL' : `l.assay_wall - r.assay_wall <= ${oldest}`;
    const from = `(${rows}) AS l ${match}`;

    const matches = await left.define(`SELECT ${holds} AS holds FROM ${from}`);
    const { all, matched } = await matches.tally({ all: 'count(*)', matched: countWhere('holds') });
    left.count({ ...ofRows(`with no earlier row in ${given.with} given blanks`), count: all - matched });
    if (all > 0 && matched === 0 && !context.replay) {
      left.report(
        'prep.no-match',
        `no row has an earlier row in ${given.with}. Check that both tables write the key and the time in the same way.`,
        { columns: [...keys.map(({ columns }) => columns[0].name), time.name], subject: given.with },
      );
    }
    const list = [
      ...left.columns.map(({ sql }) => `l.${sql}`),
      ...added.map(({ sql, name }) => `CASE WHEN ${holds} THEN r.${sql} END AS ${left.quote(name)}`),
    ];
    return { sql: `SELECT ${list.join(', ')} FROM ${from}${dialect === 'spark' ? '' : ' ORDER BY l.assay_position'}` };
  },
});
