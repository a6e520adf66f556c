import { z } from 'zod';
import { AssayError, counted } from '../../core/errors.js';
import { digitsSql } from '../../core/sql.js';
import { definePrep } from '../../core/stage/prep.js';
import { asDate } from '../dialect.js';
import { keyValue } from '../join.js';
import { countWhere, findTable, ofRows, StageInput } from '../stage-input.js';
import { dayNumber, dayOption, daySql, dayText } from './days.js';

export const [NOT_YET, GONE] = ['(not yet a customer)', '(gone)'];

const name = z.string().min(1);

const options = z
  .strictObject({
    entity: name.describe("The column of customers' ids."),
    tag: name.describe('The column of their tags.'),
    to: name.optional().describe("A table with the later tags. The stage's input then holds the earlier ones."),
    time: name.optional().describe('Without `to`: the column that holds the day of each tag. Default: `cutoff`.'),
    between: z
      .array(dayOption)
      .length(2)
      .optional()
      .describe('Without `to`: the two days to compare. Default: the first and the last.'),
  })
  .refine(({ to, time, between }) => to === undefined || (time ?? between) === undefined, {
    path: ['to'],
    error: 'Give `to`, or `time` and `between`, not both.',
  });
type Options = z.output<typeof options>;

async function twoDays({ time = 'cutoff', between }: Options, work: StageInput): Promise<StageInput[]> {
  const day = asDate(await work.time(work.column(time, ['time'])));
  const [{ first, last }] = await work.context.session.rows(
    `SELECT CAST(min(${day}) AS STRING) AS first, CAST(max(${day}) AS STRING) AS last FROM ${work.table}`,
  );
  const days = (between ?? [String(first), String(last)]).map(dayNumber);
  if (!(days[0] < days[1])) {
    throw new AssayError(
      'INVALID_DATA',
      'The moves stage needs tags from two different days, with the earlier day first.',
      {
        path: [between ? 'between' : 'time'],
        hint: 'Give a snapshots stage two cut-offs, or name a table of later tags with `to`.',
      },
    );
  }
  const sides: StageInput[] = [];
  for (const one of days) {
    const side = await work.define(`SELECT * FROM ${work.table} WHERE ${day} = ${daySql(one)}`);
    const { rows } = await side.tally({ rows: 'count(*)' });
    if (rows === 0) {
      throw new AssayError('INVALID_DATA', `No row has the ${time} ${dayText(one)}.`, {
        path: ['between'],
        hint: `The days run from ${first} to ${last}.`,
      });
    }
    work.count({ what: `tags as of ${dayText(one)}`, one: `tag as of ${dayText(one)}`, count: rows });
    sides.push(side);
  }
  return sides;
}

/** SQL for one row for each entity, with the columns `entity` and `tag`. */
async function tagsOf(given: Options, side: StageInput, other: StageInput): Promise<string> {
  const [entity, tag] = [side.column(given.entity, ['entity']), side.column(given.tag, ['tag'])];
  const { blank, repeats } = await side.tally({
    blank: countWhere(`${entity.sql} IS NULL`),
    repeats: `count(${entity.sql}) - count(DISTINCT ${entity.sql})`,
  });
  if (repeats > 0) {
    throw new AssayError('INVALID_DATA', `${entity.name} repeats on one day, in ${counted(repeats, 'row')}.`, {
      path: ['entity'],
      hint: 'Keep only one tag for each id and day first.',
    });
  }
  side.count({ ...ofRows(`with no ${entity.name} left out`), dropped: true, count: blank });
  const text = tag.type === 'number' ? digitsSql(tag.sql) : `CAST(${tag.sql} AS STRING)`;
  const key = await keyValue(entity, other.column(given.entity, ['entity']), side);
  return `(SELECT ${key} AS entity, coalesce(${text}, '(blank)') AS tag FROM ${side.table} WHERE ${entity.sql} IS NOT NULL)`;
}

export const moves = definePrep({
  type: 'moves',
  summary: 'Counts the `customers` who moved from one tag (`from_tag`) to another (`to_tag`) between two dates.',
  options,
  effects: ({ entity, tag, to, time = 'cutoff' }) => ({
    reads: to === undefined ? [entity, tag, time] : [entity, tag],
    writes: ['from_tag', 'to_tag', 'customers', 'share'],
    tables: to === undefined ? [] : [to],
    others: 'dropped',
  }),

  async compile(given, context) {
    const work = new StageInput('moves', context);
    const [earlier, later] =
      given.to === undefined
        ? await twoDays(given, work)
        : [work, new StageInput('moves', context, findTable(context.tables, given.to, 'to'))];
    const pairs = `SELECT coalesce(earlier.tag, '${NOT_YET}') AS from_tag, coalesce(later.tag, '${GONE}') AS to_tag,
      count(*) AS customers FROM ${await tagsOf(given, earlier, later)} AS earlier
      FULL JOIN ${await tagsOf(given, later, earlier)} AS later ON earlier.entity = later.entity GROUP BY 1, 2`;
    const share = 'CAST(customers AS DOUBLE) / sum(customers) OVER (PARTITION BY from_tag)';
    return { sql: `SELECT *, ${share} AS share FROM (${pairs}) AS pairs ORDER BY 1, 2` };
  },
});
