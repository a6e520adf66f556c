// The engine of `fit` and `crossValidate`: it reads a program's own data, and writes nothing.
import { AssayError } from '../../core/errors.js';
import type { DirectRows, SqlSession } from '../../core/sql.js';
import type { ColumnType } from '../../core/table/columns.js';
import { findColumn } from '../../core/table/columns.js';
import type { Table } from '../../core/table/table.js';
import { recordOfTable } from '../../data/memory/record.js';
import { type DataInMemory, tableOfData, withReadSchemas } from '../../data/memory/table.js';
import { onlyAboutUsed } from '../../data/reading-notes.js';
import { idColumnsOf } from '../../data/values/rules.js';
import type { EngineProvider } from '../../experiment/engine.js';
import { neededBy } from '../../experiment/given-uses.js';
import { readByTask } from '../../experiment/task-columns.js';
import { localRunLoop } from '../local/run-loops.js';
import { LazySession } from './lazy-session.js';

export interface MemorySource {
  data: DataInMemory;
  types?: Readonly<Record<string, ColumnType>>;
}

export type SqlOpener = (options: { threads: number; timezone: string; signal?: AbortSignal }) => Promise<SqlSession>;

function directRowsOf(table: Table): DirectRows {
  const { rowCount, columns } = table;
  const collect = (names: readonly string[]): Table => ({
    rowCount,
    columns: names.map((name) => findColumn(columns, name)),
  });
  return {
    rowCount,
    table,
    names: columns.map(({ name }) => name),
    collect,
    async *stream(names) {
      yield collect(names);
    },
  };
}

/** `sources` has the data of each table that the experiment names. */
export const memoryProvider = (sources: ReadonlyMap<string, MemorySource>, openSql: SqlOpener): EngineProvider => ({
  check() {},

  async open({ timezone, context: { threads, signal } }) {
    const session = new LazySession(() => openSql({ threads, timezone, signal }));
    return {
      name: 'memory',
      versions: {},
      session,
      runLoop: localRunLoop,
      async read(name, _, { settings, task }, context) {
        const { data, types } = sources.get(name) as MemorySource;
        const { id = [], label, prep } = settings;
        const { signal } = context;
        const rules = {
          timezone,
          types,
          ids: idColumnsOf(id, prep),
          labels: label,
          time: settings.time ?? (settings.split?.type === 'time' ? settings.split.column : undefined),
          isNeeded: neededBy(settings),
          signal,
        };
        // Prep may compute with columns that it does not name.
        const notes = prep.length > 0 ? context : onlyAboutUsed(context, readByTask({ settings, task }));
        const { table, columns } = await tableOfData(data, notes, rules);
        if (table.rowCount === 0) throw new AssayError('TOO_FEW_ROWS', 'There are no rows.');
        const record = await recordOfTable(name, table);
        if (prep.length > 0) {
          const relation = await session.upload(name, table);
          return { relation: { ...relation, columns: withReadSchemas(relation.columns, columns) }, record };
        }
        session.offer(name, table);
        return { relation: { name, columns, direct: directRowsOf(table) }, record };
      },
      write: () => Promise.reject(new AssayError('UNSUPPORTED', 'A run in memory writes no output.')),
      close: () => session.close(),
    };
  },
});
