import { z } from 'zod';
import { definePrep } from '../core/stage/prep.js';
import { nameList } from '../core/validate.js';
import { rowPosition } from './dialect.js';
import { ascending, namesInSortKeys, orderSql, resolveSortKeys, sortKeys, withTieBreaks } from './ordering.js';
import { countWhere, refuseRepeats, type SqlColumn, StageInput } from './stage-input.js';

const NUMBERINGS = { 'row-number': 'row_number()', rank: 'rank()', 'dense-rank': 'dense_rank()' } as const;

/** How many rows were left out although they equal, in `columns`, the last row that their group kept. */
async function tiedAtEdge(all: StageInput, top: StageInput, columns: SqlColumn[], isLast: string): Promise<number> {
  const list = columns.map(({ sql }, at) => `${sql} AS key${at}`).join(', ');
  const equal = columns.map((_, at) => `one.key${at} IS NOT DISTINCT FROM edge.key${at}`).join(' AND ');
  const tiedIn = ({ table }: StageInput): string =>
    `(SELECT count(*) FROM (SELECT ${list} FROM ${table}) AS one JOIN (SELECT ${list} FROM ${top.table} WHERE ${isLast}) AS edge ON ${equal})`;
  const [{ tied }] = await all.context.session.rows(`SELECT ${tiedIn(all)} - ${tiedIn(top)} AS tied`);
  return Number(tied);
}

export const topN = definePrep({
  type: 'top-n',
  summary: 'Keeps the highest rows of each group, or of the whole table, and numbers them.',
  options: z.strictObject({
    n: z.int().min(1).describe('The last rank to keep.'),
    by: sortKeys.describe('Columns to rank by, each highest first unless followed by `asc`: `[sales, item_id asc]`.'),
    per: nameList.default([]).describe('The columns to group by. Default: the whole table is one group.'),
    method: z
      .enum(['row-number', 'rank', 'dense-rank'])
      .default('row-number')
      .describe(
        'How to number ties. `row-number` gives 1, 2, 3, in ascending order of the other columns. `rank` gives 1, 1, 3, and `dense-rank` gives 1, 1, 2.',
      ),
    into: z.string().min(1).default('rank').describe('The name of the column of ranks.'),
  }),
  effects: ({ by, per, into }) => ({ reads: [...namesInSortKeys(by), ...per], writes: [into], others: 'needed' }),

  async compile({ n, by, per, method, into }, context) {
    const work = new StageInput('top-n', context);
    refuseRepeats([...work.columns.map(({ name }) => name), into], ['into']);
    const groups = per.map((name) => work.column(name, ['per']));
    const keys = resolveSortKeys(by, work, ['by'], true);
    const [rank, measure] = [work.quote(into), keys[0].column];

    // At prediction some columns may be absent, so the order of the rows breaks ties instead.
    const source = `(SELECT *, ${context.replay ? rowPosition(work.dialect) : 0} AS assay_position FROM ${work.table}) AS placed`;
    const fullOrder = context.replay ? `${orderSql(keys)}, assay_position` : orderSql(withTieBreaks(keys, work));
    const partition = groups.length > 0 ? `PARTITION BY ${groups.map(({ sql }) => sql).join(', ')} ` : '';
    const window = `${partition}ORDER BY ${method === 'row-number' ? fullOrder : orderSql(keys)}`;
    const ranked = `SELECT *, ${NUMBERINGS[method]} OVER (${window}) AS ${rank} FROM ${source}`;
    const top = await work.define(
      `SELECT * FROM (${ranked}) AS ranked WHERE ${rank} <= ${n} AND ${measure.sql} IS NOT NULL`,
      {
        keep: !context.replay,
      },
    );

    const { rows, blank } = await work.tally({ rows: 'count(*)', blank: countWhere(`${measure.sql} IS NULL`) });
    const { kept } = await top.tally({ kept: 'count(*)' });
    work.countDropped('rows with a blank left out', 'row with a blank left out', blank, measure.name);
    work.countDropped(`rows outside the top ${n} left out`, `row outside the top ${n} left out`, rows - blank - kept);
    if (method === 'row-number' && rows - blank > kept) {
      const columns = [...groups, ...keys.map(({ column }) => column)];
      const rule = `that tie with a kept row, settled by ${context.replay ? 'the order of the rows' : 'the other columns'}`;
      const count = await tiedAtEdge(work, top, columns, `${rank} = ${n}`);
      work.count({ what: `rows left out ${rule}`, one: `row left out ${rule.replace('tie', 'ties')}`, count });
    }

    const order = context.replay
      ? 'assay_position'
      : [orderSql(ascending(groups)), fullOrder].filter(Boolean).join(', ');
    return {
      sql: `SELECT ${work.columns.map(({ sql }) => sql).join(', ')}, ${rank} FROM ${top.table} ORDER BY ${order}`,
    };
  },
});
