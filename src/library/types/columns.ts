// What the type of a program's data says about its columns.
import type { ColumnType } from '../../core/table/columns.js';

/** An array of objects, or an object of columns. A mapped type, unlike a record, also admits an interface. */
export type RowsOrColumns<Data> = readonly object[] | (object & { readonly [Name in keyof Data]: ArrayLike<unknown> });

type IsAny<T> = 0 extends 1 & T ? true : false;

/** One row of the data, whichever form the data has. */
export type RowOf<Data> =
  IsAny<Data> extends true
    ? Record<string, unknown>
    : Data extends readonly (infer Row)[]
      ? Row
      : { [Name in keyof Data]: NonNullable<Data[Name]> extends ArrayLike<infer Value> ? Value : unknown };

type Method = (...parameters: never[]) => unknown;

type FieldNames<Row> = Row extends unknown
  ? {
      [Name in keyof Row]-?: IsAny<Row[Name]> extends false
        ? [Row[Name]] extends [Method]
          ? never
          : `${Name & (string | number)}`
        : `${Name & (string | number)}`;
    }[keyof Row]
  : never;

/** The names of a row's fields, without its methods. It is any string if the type lists no field. */
export type ColumnOf<Row> = [FieldNames<Row>] extends [never] ? string : Extract<FieldNames<Row>, string>;

/**
 * What an experiment may name. In a generic function the compiler cannot work out `ColumnOf`, but it knows `keyof`. The
 * tuple makes a message list the columns in place of this type's name.
 */
export type ColumnKey<Row> = [`${ColumnOf<Row>}` | (keyof Row & string)][0];

/** The values in a column, without the blanks. Of a union of rows, each member that has the column counts. */
export type ValueOf<Row, Name> = Row extends unknown ? Exclude<Row[Name & keyof Row], null | undefined> : never;

export interface DeclaredTypes<Column extends string> {
  /** The type of each column that should not follow from its values, such as `{ opened: 'date' }`. */
  types?: { [Name in Column]?: ColumnType };
}

/** One object type in place of an intersection, which is how an editor then shows it. */
export type Flat<T> = T extends unknown ? { [Key in keyof T]: T[Key] } : never;
