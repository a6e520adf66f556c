import { atKey } from '../../core/errors.js';
import { quoteName } from '../../core/sql.js';
import type { RunContext } from '../../experiment/engine.js';
import { type Condition, conditionSql } from '../../prep/condition.js';
import { rowPosition } from '../../prep/dialect.js';
import { StageInput } from '../../prep/stage-input.js';
import { mayShuffle } from '../../prep/user-sql.js';

/** SQL for `split.train`, checked against the prepared table. It gives 1, 0, or a blank where the condition is blank. */
export function trainConditionSql(run: RunContext, condition: Condition): Promise<string> {
  const { session, relation, tables, experiment } = run;
  return run.shared(['train condition', condition], async ({ warn, count }) => {
    const context = { input: relation, tables, session, timezone: experiment.settings.timezone, warn, count };
    const [work, path] = [new StageInput('split.train', context), ['split', 'train']];
    const sql = await conditionSql(condition, work, path);
    // A value that the condition cannot read fails here, with its key, and before any run of a grid.
    const verdicts = await work.define(`SELECT ${sql} AS verdict FROM ${work.table}`);
    await atKey(path, () => verdicts.tally({ decided: 'count(verdict)' }));
    return `CAST(CAST(${sql} AS INT) AS DOUBLE)`;
  });
}

/** What follows FROM in a query that computes the condition. A window or a subquery must not reorder the rows. */
export function fromInOrder({ session: { dialect }, relation }: RunContext, sql: string): string {
  const table = quoteName(relation.name, dialect);
  if (!mayShuffle(sql, dialect)) return table;
  return `(SELECT *, ${rowPosition(dialect)} AS assay_position FROM ${table}) AS ${table} ORDER BY assay_position`;
}
