import { z } from 'zod';
import { AssayError } from '../core/errors.js';
import { definePrep } from '../core/stage/prep.js';
import { matchColumn } from '../core/table/columns.js';
import { nameList } from '../core/validate.js';
import { refuseRepeats, StageInput } from './stage-input.js';

interface Selected {
  columns?: string[];
  drop: string[];
  rename: Record<string, string>;
}

/** New rows have every column that training had, but for those that a skipped `trainOnly` stage made. */
function onNewRows({ columns, drop, rename }: Selected, { relation, context }: StageInput): Selected {
  const isPresent = (name: string): boolean => matchColumn(relation.columns, name) !== undefined;
  return {
    columns: columns && [...columns, ...(context.replay?.carried ?? [])].filter(isPresent),
    drop: drop.filter(isPresent),
    rename: Object.fromEntries(Object.entries(rename).filter(([old]) => isPresent(old))),
  };
}

export const select = definePrep({
  type: 'select',
  summary: 'Chooses, orders and renames columns.',
  options: z.strictObject({
    columns: nameList.optional().describe('The columns to keep, in order, by their old names. Default: all.'),
    drop: nameList.default([]).describe('Columns to leave out.'),
    rename: z
      .record(z.string(), z.string().min(1))
      .default({})
      .describe('Columns to rename, as `{ old name: new name }`.'),
  }),
  effects: ({ columns, drop, rename }) => ({
    reads: [...(columns ?? []), ...Object.keys(rename)],
    writes: [...drop, ...Object.entries(rename).flat()],
    made: Object.entries(rename).map(([old, name]) => [name, old]),
    others: columns ? 'dropped' : 'passed',
    rowWise: true,
  }),

  compile(options, context) {
    const work = new StageInput('select', context);
    const { columns, drop, rename } = context.replay ? onNewRows(options, work) : options;
    const dropped = drop.map((name) => work.column(name, ['drop']));
    const listed = columns?.map((name) => work.column(name, ['columns'])) ?? work.columns;
    const kept = listed.filter((column) => !dropped.includes(column));
    if (kept.length === 0) throw new AssayError('INVALID_EXPERIMENT', 'No column is left.', { path: ['columns'] });

    const names = kept.map((column) => column.name);
    for (const [old, name] of Object.entries(rename)) {
      const at = kept.indexOf(work.column(old, ['rename', old]));
      if (at < 0) {
        throw new AssayError('INVALID_EXPERIMENT', `The column "${old}" is renamed but not kept.`, {
          path: ['rename', old],
        });
      }
      names[at] = name;
    }
    refuseRepeats(names, [Object.keys(rename).length > 0 ? 'rename' : 'columns']);
    const list = kept.map((column, at) => `${column.sql} AS ${work.quote(names[at])}`);
    return { sql: `SELECT ${list.join(', ')} FROM ${work.table}` };
  },
});
