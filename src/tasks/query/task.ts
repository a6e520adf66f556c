import { raise } from '../../core/context.js';
import { selectAll } from '../../core/sql.js';
import type { Task } from '../../experiment/engine.js';
import { queryFinding } from './findings.js';
import type { QueryDetails } from './result.js';

const HEAD_ROWS = 1000;
let results = 0;

/** The last table of prep is the result. Its rows stay in the SQL engine. */
export const queryTask: Task = {
  check: () => {},

  run: ({ session, relation, timed, context }) =>
    timed('query', async () => {
      const kept = await session.define(`assay_result_${results++}`, selectAll(relation, session.dialect), {
        keep: true,
      });
      const sql = selectAll(kept, session.dialect);
      const [{ n }] = await session.rows(`SELECT count(*) AS n FROM (${sql}) AS result`);
      const head = (await session.rows(`${sql} LIMIT ${HEAD_ROWS}`)).map((row) =>
        kept.columns.map(({ name }) => row[name]),
      );
      if (head.length === 0)
        raise(
          context,
          queryFinding('data.empty-result', 'The result has no rows. Check the filters and joins against the data.'),
        );
      const result: QueryDetails = { task: 'query', columns: kept.columns, head, rowCount: Number(n) };
      return { metrics: {}, details: { result, steps: [], learned: [] }, tables: { result: { sql } } };
    }),
};
