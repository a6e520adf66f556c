import { numberColumn, type Table, tableOf, textColumn } from '../../core/table/table.js';
import type { RowCounts } from '../../metrics/gains.js';
import type { Figure } from '../../metrics/segments.js';

/** For each column of a table, how to get its cell from an item. */
export type Getters<Item> = Record<string, (item: Item, at: number) => string | number | null | undefined>;

/** A column that is undefined throughout is left out; null is a blank. */
export function tableFrom<Item>(items: readonly Item[], getters: Getters<Item>): Table {
  const columns = Object.entries(getters).flatMap(([name, get]) => {
    const cells = items.map(get);
    if (cells.every((cell) => cell === undefined)) return [];
    return typeof cells[0] === 'string'
      ? textColumn(name, cells as string[])
      : numberColumn(
          name,
          Float64Array.from(cells, (cell) => Number(cell ?? Number.NaN)),
        );
  });
  return tableOf(columns);
}

/** The numbers of rows and of bads, under these names. Where rows are weighted, their weights come beside them. */
export const withCounts = <Item>(
  [rows, bads]: readonly [string, string],
  of: (item: Item) => RowCounts & { counts?: RowCounts },
): Getters<Item> => ({
  [rows]: (item) => (of(item).counts ?? of(item)).rows,
  [bads]: (item) => (of(item).counts ?? of(item)).bads,
  weight: (item) => of(item).counts && of(item).rows,
  bad_weight: (item) => of(item).counts && of(item).bads,
});

/** A figure's column, and those of its interval. */
export const withInterval = <Item>(name: string, of: (item: Item) => Figure | null): Getters<Item> => ({
  [name]: (item) => of(item)?.value ?? null,
  [`${name}_low`]: (item) => of(item)?.interval?.low ?? null,
  [`${name}_high`]: (item) => of(item)?.interval?.high ?? null,
});
