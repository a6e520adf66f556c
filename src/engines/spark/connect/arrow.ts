import {
  type Table as ArrowTable,
  columnFromArray,
  type DataType,
  float64,
  Type,
  tableFromColumns,
  tableFromIPC,
  tableToIPC,
  utf8,
} from '@uwdata/flechette';
import { type Column, cellAt, numberColumn, type Row, type Table, textColumn } from '../../../core/table/table.js';

type Values = ArrayLike<unknown>;

const QUARTER_HOUR = 900_000;

/** Each of Spark's batches is a whole Arrow stream. It is copied, as typed arrays need aligned memory. */
export const readBatch = (bytes: Uint8Array): ArrowTable =>
  tableFromIPC(new Uint8Array(bytes), { useBigInt: true, useDecimalInt: true });

function doubles(values: Values, convert: (value: never) => number = Number): Float64Array {
  const result = new Float64Array(values.length);
  for (let row = 0; row < result.length; row++) {
    result[row] = values[row] === null ? Number.NaN : convert(values[row] as never);
  }
  return result;
}

function texts(values: Values, convert: (value: unknown) => string = String): (string | null)[] {
  return Array.from(values, (value) => (value === null ? null : convert(value)));
}

function wholeNumbers(name: string, values: Values): Column {
  const numbers = doubles(values);
  const exact = numbers.every((value) => !(Math.abs(value) > Number.MAX_SAFE_INTEGER));
  return exact ? numberColumn(name, numbers) : textColumn(name, texts(values));
}

/** Converts instants to the wall-clock time of a zone. */
function wallClockIn(timeZone: string): (instant: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  const offsets = new Map<number, number>();
  return (instant) => {
    // Zones change their offset only on a quarter hour.
    const quarter = Math.floor(instant / QUARTER_HOUR);
    let offset = offsets.get(quarter);
    if (offset === undefined) {
      const [, sign, hours = 0, minutes = 0, seconds = 0] =
        /([+-])(\d+):(\d+):?(\d+)?$/.exec(format.format(instant)) ?? [];
      offset = (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
      offsets.set(quarter, offset);
    }
    return instant + offset;
  };
}

const asJson = (value: unknown): string =>
  JSON.stringify(value, (_, item) => {
    if (ArrayBuffer.isView(item)) return Array.from(item as unknown as Values);
    if (typeof item !== 'bigint') return item;
    return Number.isSafeInteger(Number(item)) ? Number(item) : String(item);
  });

function toColumn(name: string, type: DataType, values: Values): Column {
  switch (type.typeId) {
    case Type.Float:
      return numberColumn(name, doubles(values));
    case Type.Int:
      return wholeNumbers(name, values);
    case Type.Decimal:
      if (type.scale === 0) return wholeNumbers(name, values);
      // Read as text, which rounds once where a division would round twice.
      return numberColumn(
        name,
        doubles(values, (digits: bigint) => Number(`${digits}e${-type.scale}`)),
      );
    case Type.Date:
      return { kind: 'date', name, values: doubles(values) };
    case Type.Timestamp: {
      const zoned = type.timezone && type.timezone !== 'UTC';
      return {
        kind: 'timestamp',
        name,
        values: doubles(values, zoned ? wallClockIn(type.timezone as string) : Number),
      };
    }
    case Type.List:
    case Type.Struct:
    case Type.Map:
      return textColumn(name, texts(values, asJson));
    default:
      return textColumn(name, texts(values));
  }
}

/** The batches of one result as a table. */
export function toTable(batches: readonly ArrowTable[]): Table {
  const columns = batches[0].schema.fields.map(({ name, type }, position) => {
    const parts = batches.map((batch): Values => batch.getChildAt(position).toArray());
    return toColumn(name, type, parts.length === 1 ? parts[0] : parts.flatMap((part) => Array.from(part)));
  });
  return { rowCount: batches.reduce((rows, batch) => rows + batch.numRows, 0), columns };
}

/** Converts a batch to rows. Booleans stay booleans, and an integer becomes text only if a double cannot hold it. */
export function toCellRows(batch: ArrowTable): Row[] {
  const { rowCount, columns } = toTable([batch]);
  const cell = (column: Column, position: number, row: number): Row[string] => {
    const value = cellAt(column, row);
    const { typeId } = batch.schema.fields[position].type;
    if (value === null) return null;
    if (typeId === Type.Bool) return value === 'true';
    const isWhole = typeId === Type.Int || typeId === Type.Decimal;
    return isWhole && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  };
  return Array.from({ length: rowCount }, (_, row) =>
    Object.fromEntries(columns.map((column, position) => [column.name, cell(column, position, row)])),
  );
}

/** An Arrow stream with columns `c0`, `c1`…: text as plain strings, and numbers and times as doubles. */
export function toArrow(table: Table): Uint8Array {
  const columns = table.columns.map((column, position): [string, ReturnType<typeof columnFromArray>] => [
    `c${position}`,
    column.kind === 'text'
      ? columnFromArray(
          Array.from(column.codes, (code) => column.levels[code] ?? null),
          utf8(),
        )
      : columnFromArray(
          Array.from(column.values, (value) => (Number.isNaN(value) ? null : value)),
          float64(),
        ),
  ]);
  return tableToIPC(tableFromColumns(columns), { format: 'stream' }) as Uint8Array;
}
