import { z } from 'zod';
import { counted } from '../core/errors.js';
import { definePrep } from '../core/stage/prep.js';
import { condition, conditionEffects, conditionSql } from './condition.js';
import { rowPosition } from './dialect.js';
import { countWhere, StageInput } from './stage-input.js';
import { mayShuffle } from './user-sql.js';

export const filter = definePrep({
  type: 'filter',
  summary: 'Keeps the rows that meet a condition, and counts the others.',
  options: z
    .strictObject({
      where: condition.optional().describe('The condition: SQL, or tests by column that must all pass.'),
      any: z
        .array(condition)
        .min(1)
        .optional()
        .describe('A list of conditions. A row must meet at least one of them, as well as `where`.'),
    })
    .refine(({ where, any }) => where !== undefined || any !== undefined, 'A filter needs `where` or `any`.'),
  effects: ({ where, any = [] }) => ({ ...conditionEffects([where, ...any]), others: 'passed', rowWise: true }),

  async compile({ where, any = [] }, context) {
    const work = new StageInput('filter', context);
    const parts = where === undefined ? [] : [await conditionSql(where, work, ['where'])];
    const choices: string[] = [];
    for (const [at, choice] of any.entries()) choices.push(await conditionSql(choice, work, ['any', at]));
    if (choices.length > 0) parts.push(`(${choices.join(' OR ')})`);
    const keep = parts.join(' AND ');

    const verdicts = await work.define(`SELECT ${keep} AS verdict FROM ${work.table}`);
    const { rows, kept, decided } = await verdicts.tally({
      rows: 'count(*)',
      kept: countWhere('verdict'),
      decided: 'count(verdict)',
    });
    work.countDropped(
      'rows that do not meet the condition left out',
      'row that does not meet the condition left out',
      decided - kept,
    );
    work.countDropped(
      'rows with a blank in the condition left out',
      'row with a blank in the condition left out',
      rows - decided,
    );
    if (rows > 0 && kept === 0)
      work.report('prep.no-rows', `the condition keeps none of ${counted(rows, 'row')}. Check its values.`);
    return { sql: filterInOrder(keep, work) };
  },
});

/** Locally the input's order is kept. A cluster has no order to keep. */
function filterInOrder(keep: string, { table, columns, dialect }: StageInput): string {
  if (dialect === 'spark' || !mayShuffle(keep, dialect)) return `SELECT * FROM ${table} WHERE ${keep}`;
  // The table keeps its name, because a subquery may refer to it.
  const placed = `(SELECT *, ${rowPosition(dialect)} AS assay_position FROM ${table}) AS ${table}`;
  return `SELECT ${columns.map(({ sql }) => sql).join(', ')} FROM ${placed} WHERE ${keep} ORDER BY assay_position`;
}
