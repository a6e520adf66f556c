// Describes an existing PostgreSQL table for a write.

import { AssayError } from '../../../core/errors.js';
import type { RaisedFinding } from '../../../core/findings.js';
import { storeFinding } from '../../findings.js';
import { type ExistingTable, singleQuoted } from '../connection.js';
import type { PostgresClient } from './client.js';
import { changedElsewhere, deletionOf, heirsOf } from './reach.js';
import { columnsOf, quote } from './types.js';

export interface PostgresTable extends ExistingTable {
  /** COPY fills neither a view nor a table with row-level security, and it ignores rules. */
  takesCopy: boolean;
}

/**
 * Returns a check for ids that were written beyond a column's sequence, where the application's next insert would
 * collide with them. If the user may not see the sequence, the check warns whenever the largest id has grown.
 */
async function watchSequences(client: PostgresClient, id: string, table: string): Promise<ExistingTable['review']> {
  const serials = await client.rows(
    `SELECT attname, s.seqrelid::regclass::text, CASE WHEN has_sequence_privilege(s.seqrelid, 'SELECT, USAGE')
       THEN coalesce(pg_sequence_last_value(s.seqrelid), s.seqstart - 1) END
     FROM pg_attribute a JOIN pg_depend d ON d.refobjid = a.attrelid AND d.refobjsubid = a.attnum AND d.classid = 'pg_class'::regclass
     JOIN pg_sequence s ON s.seqrelid = d.objid
     WHERE a.attrelid = $1 AND s.seqincrement > 0 AND a.atttypid IN (20, 21, 23)`,
    [id],
  );
  const largest = async (column: string): Promise<bigint> =>
    BigInt(String(await client.rows(`SELECT coalesce(max(${quote(column)}), 0) FROM ${table}`)));
  const watched: { column: string; sequence: string; given: bigint }[] = [];
  for (const [column, sequence, last] of serials as string[][])
    watched.push({ column, sequence, given: last === null ? await largest(column) : BigInt(last) });
  return async (columns) => {
    const findings: RaisedFinding[] = [];
    for (const { column, sequence, given } of watched.filter(({ column }) => columns.includes(column))) {
      if ((await largest(column)) <= given) continue;
      const message =
        `The column "${column}" of ${table} takes its values from a sequence, which the written ids have not moved. ` +
        'The next insert that uses the sequence may repeat one of them. To move it, run: ' +
        `SELECT setval(${singleQuoted(sequence)}, max(${quote(column)})) FROM ${table}`;
      findings.push(storeFinding('store.sequence-behind', message, { columns: [column], subject: table }));
    }
    return findings;
  };
}

export async function describeTable(client: PostgresClient, id: string, table: string): Promise<PostgresTable> {
  const [[hidesRows, hasRules]] = await client.rows(
    'SELECT row_security_active(oid), relhasrules FROM pg_class WHERE oid = $1',
    [id],
  );
  const unique = await client.rows(
    `SELECT json_agg(a.attname) FROM pg_index i JOIN pg_attribute a ON a.attrelid = i.indrelid
     AND a.attnum = ANY ((i.indkey::int2[])[0:i.indnkeyatts - 1])
     WHERE i.indrelid = $1 AND i.indisunique AND i.indpred IS NULL AND i.indexprs IS NULL GROUP BY i.indexrelid`,
    [id],
  );
  let planned: ReturnType<typeof deletionOf> | undefined;
  const deletion = (): ReturnType<typeof deletionOf> => (planned ??= deletionOf(client, table));
  return {
    columns: await columnsOf(client, table),
    uniqueKeys: unique.map(([names]) => JSON.parse(String(names))),
    heirs: await heirsOf(client, [id]),
    hidesRows: hidesRows === 't',
    // A view is a table with a rule.
    takesCopy: hidesRows === 'f' && hasRules === 'f',
    deletion,
    review: await watchSequences(client, id, table),
    async empty() {
      const { ids } = await deletion();
      await client.run(`DELETE FROM ${table}`);
      if ((await client.rows(`SELECT 1 FROM ${table} LIMIT 1`)).length === 0) return changedElsewhere(client, ids);
      throw new AssayError('WRITE_FAILED', `Some rows of ${table} stayed when all were deleted.`, {
        hint: "The table's row-level security, or a trigger, keeps them. Let this user delete them, or set mode: upsert.",
      });
    },
  };
}
