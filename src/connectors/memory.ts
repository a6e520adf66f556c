import { recordOfTable } from '../data/memory/record.js';
import { type SourceUses, tableOfData, withReadSchemas } from '../data/memory/table.js';
import type { Connector } from './connector.js';

/** With no experiment to say how the columns are used, strings are read as in a file. */
const AS_IN_A_FILE: SourceUses = { asNumber: () => true, asText: () => false };

/** Rows that are written out in the experiment, or passed from a program. */
export const memory: Connector = {
  type: 'memory',
  claims: ({ rows }) => Array.isArray(rows),

  async read({ rows, types, blanks }, { session, name, context, ids, expected, given }) {
    const { timezone } = session;
    const rules = { source: AS_IN_A_FILE, ...given, types, blanks, ids, expected, timezone, signal: context.signal };
    const { table, columns } = await tableOfData(rows as readonly object[], context, rules);
    const relation = await session.upload(name, table);
    return {
      relation: { ...relation, columns: withReadSchemas(relation.columns, columns) },
      record: await recordOfTable(name, table),
    };
  },
};
