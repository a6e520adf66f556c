// The ids that tell series apart: as columns, as names, and matched between a model and newer data.

import { type Column, cellAt, textColumn } from '../../core/table/table.js';
import type { SeriesIdColumn, SeriesKey } from '../../forecasting/body.js';

type KeyCell = SeriesKey[number];

/** Some series' keys, and the id columns that their cells belong to. */
export interface KeyedSeries {
  id: SeriesIdColumn[];
  keys: SeriesKey[];
}

function columnOf({ name, kind, holds }: SeriesIdColumn, cells: readonly KeyCell[]): Column {
  const column =
    kind === 'text'
      ? textColumn(
          name,
          cells.map((cell) => cell?.toString()),
        )
      : { kind, name, values: Float64Array.from(cells, (cell) => Number(cell ?? Number.NaN)) };
  return { ...column, ...(holds && { holds }) } as Column;
}

/** The id columns of a table whose rows belong to these keys. */
export const keyColumns = (id: readonly SeriesIdColumn[], keys: readonly SeriesKey[]): Column[] =>
  id.map((column, at) =>
    columnOf(
      column,
      keys.map((key) => key[at]),
    ),
  );

const isTimeKind = (kind: Column['kind']): kind is 'date' | 'timestamp' => kind === 'date' || kind === 'timestamp';

function textOf({ kind, name }: SeriesIdColumn, cell: string | number): string {
  return String(isTimeKind(kind) ? cellAt({ kind, name, values: Float64Array.of(cell as number) }, 0) : cell);
}

/** Such as `store 7, item A`. */
export const keyName = (id: readonly SeriesIdColumn[], key: SeriesKey): string =>
  id.map((column, at) => `${column.name} ${key[at] === null ? 'blank' : textOf(column, key[at])}`).join(', ');

export const seriesName = (label: string, id: readonly SeriesIdColumn[], key: SeriesKey): string =>
  id.length ? `${label} of ${keyName(id, key)}` : label;

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?))?$/;
const FORMS = { boolean: /^(true|false)$/, bigint: /^-?\d+$/ };

/** The cell that stands for this text in the column. Undefined if the column cannot hold it unchanged. */
function cellOf(text: string, { kind, holds }: SeriesIdColumn): KeyCell | undefined {
  if (holds && !FORMS[holds].test(text)) return undefined;
  if (kind === 'text') return text;
  if (kind === 'number')
    return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : undefined;
  const [, day, clock = '00:00'] = ISO_TIME.exec(text) ?? [];
  const time = Date.parse(`${day}T${clock}Z`);
  return Number.isNaN(time) || (kind === 'date' && time !== Date.parse(day)) ? undefined : time;
}

/**
 * Writes a model's keys and those of newer data in one way, because the data may give 7 as '7', or a date as a string.
 * An id column keeps its saved type, unless a new id does not fit that. It then becomes text.
 */
export function inCommonTypes(saved: KeyedSeries, given: KeyedSeries): Record<'saved' | 'given', KeyedSeries> {
  const parts = saved.id.map((column, at) => {
    const textsOf = ({ id, keys }: KeyedSeries): (string | null)[] =>
      keys.map((key) => (key[at] === null ? null : textOf(id[at], key[at])));
    const cells = textsOf(given).map((text) => (text === null ? null : cellOf(text, column)));
    if (!cells.includes(undefined))
      return { column, saved: saved.keys.map((key) => key[at]), given: cells as KeyCell[] };
    return { column: { name: column.name, kind: 'text' as const }, saved: textsOf(saved), given: textsOf(given) };
  });
  const id = parts.map(({ column }) => column);
  const sideOf = (side: 'saved' | 'given', { keys }: KeyedSeries): KeyedSeries => ({
    id,
    keys: keys.map((_, row) => parts.map((part) => part[side][row])),
  });
  return { saved: sideOf('saved', saved), given: sideOf('given', given) };
}
