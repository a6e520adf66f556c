// Loads the columns that a classification or a regression reads: from a file and SQL, or from a program's own table.

import { columnInMemory, quoteName } from '../../core/sql.js';
import { isWorthPacking } from '../../core/table/packed.js';
import { type Column, numberColumn, type Table, tableOf } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';
import { splitSeedOf, trainConditionOf } from '../../experiment/split.js';
import { callInTurns } from '../../numeric/steps.js';
import {
  hasSpelledTimes,
  keyName,
  plainColumns,
  queryOf,
  repeatsOf,
  SPLIT_BY,
  selectItems,
  TRAINS,
} from '../../tasks/supervised/selection.js';
import { trainConditionSql } from '../../tasks/supervised/train-condition.js';
import { packBatches } from './packed-table.js';
import { splitKeysOfColumns } from './split-keys.js';

export interface ColumnLoader {
  /** Equal for loaders that give the same table. */
  key: unknown;
  /** The features come first, and then the label. The split keys are left out where the id is one column of integers. */
  load(): Promise<Table>;
}

const QUERY_START_MS = 15;

/** Reads plain columns straight from the file, while the SQL engine computes the others on its own threads. */
async function collect(run: RunContext, items: Map<string, string>): Promise<Table> {
  const { direct } = run.relation;
  const names = [...items.keys()].filter((name) => direct?.names.includes(name));
  const others = [...items].filter(([name]) => !names.includes(name));
  const queried = others.length ? run.session.collect(queryOf(run, others)) : undefined;
  // The query needs a few turns of the event loop to start, and reading the file would space those out.
  const read = new Promise((resolve) => setTimeout(resolve, queried ? QUERY_START_MS : 0)).then(() => {
    if (!direct || names.length === 0) return undefined;
    const { rowCount } = direct;
    return isWorthPacking(rowCount, names.length)
      ? packBatches(direct.stream(names), rowCount)
      : callInTurns(direct.collect, [names], run.context.signal, direct);
  });
  const [table, rest] = await Promise.all([read, queried]);
  const all = new Map([table, rest].flatMap((part) => part?.columns ?? []).map((column) => [column.name, column]));
  return tableOf([...items.keys()].map((name) => all.get(name) as Column));
}

export async function loaderBySql(
  run: RunContext,
  columns: SupervisedColumns,
  otherIds: readonly string[],
  omitsKeys: boolean,
): Promise<ColumnLoader> {
  const items = await selectItems(run, columns);
  for (const name of otherIds) items.set(name, quoteName(name, run.session.dialect));
  if (omitsKeys) for (const repeat of repeatsOf(run)) items.delete(keyName(repeat));
  return { key: queryOf(run, items), load: () => collect(run, items) };
}

export function loaderInMemory(run: RunContext, columns: SupervisedColumns, otherIds: readonly string[]): ColumnLoader {
  const { timezone } = run.experiment.settings;
  const seed = splitSeedOf(run.experiment.settings);
  const named = (name: string): Column => columnInMemory(run.relation, name) as Column;
  const names = [...new Set([...plainColumns(columns).map(({ name }) => name), ...otherIds])];
  const { splitBy } = columns;
  const id = columns.id.map(({ name, type }) => ({ column: named(name), type }));
  const isInteger = id.length === 1 && id[0].type === 'integer' && id[0].column.kind === 'number';
  const repeats = id.length === 0 || isInteger ? [] : repeatsOf(run);
  const isSpelled = hasSpelledTimes(run, columns);
  const condition = trainConditionOf(run.experiment.settings);
  return {
    key: [names, isSpelled, seed, repeats, condition],
    async load() {
      const loaded = names.map(named);
      const { rowCount } = tableOf(loaded);
      if (splitBy) {
        const column = named(splitBy.name);
        const times =
          isSpelled && (await import('../../data/time-values.js')).timesOfColumn(column, splitBy, { timezone });
        loaded.push(times ? { kind: 'timestamp', name: SPLIT_BY, values: times } : { ...column, name: SPLIT_BY });
      }
      if (condition !== undefined) {
        const query = queryOf(run, [[TRAINS, await trainConditionSql(run, condition)]]);
        loaded.push(...(await run.session.collect(query)).columns);
      }
      for (const repeat of repeats)
        loaded.push(numberColumn(keyName(repeat), await splitKeysOfColumns(id, rowCount, seed, repeat)));
      return { rowCount, columns: loaded };
    },
  };
}
