// MySQL's names and types, in terms that every store shares.
import type { FieldPacket } from 'mysql2';
import {
  bytesOf,
  type ColumnFit,
  hexText,
  type StoreColumn,
  type StoreKind,
  shortestSingle,
  type TargetColumn,
} from '../../tables/columns.js';
import { cannotTake, dateTextFit, paddedFit, secondsFit } from '../../tables/fitting.js';
import { qualified } from '../connection.js';
import type { BinaryCell } from './client.js';

const [FLOAT, DOUBLE, LONGLONG, BIT, VECTOR, JSON_TYPE, GEOMETRY] = [4, 5, 8, 16, 242, 245, 255];
const UNSIGNED = 32;
const BINARY_CHARSET = 63;
const NO_FIXED_SCALE = 31;
const LAST_TIMESTAMP = Date.parse('2038-01-19T03:14:07Z');

/** By the protocol's type number. TINYINT(1) is a number, as it may hold 7. */
const KINDS: Record<number, StoreKind> = {
  0: 'decimal',
  1: 'integer',
  2: 'integer',
  3: 'integer',
  [FLOAT]: 'float',
  [DOUBLE]: 'float',
  6: 'text',
  7: 'instant',
  [LONGLONG]: 'integer',
  9: 'integer',
  10: 'date',
  11: 'text',
  12: 'timestamp',
  13: 'integer',
  [BIT]: 'decimal',
  [JSON_TYPE]: 'text',
  246: 'decimal',
};

const TYPES: Partial<Record<StoreKind, string>> = {
  integer: 'BIGINT',
  float: 'DOUBLE',
  boolean: 'BOOLEAN',
  date: 'DATE',
  timestamp: 'DATETIME(6)',
  instant: 'TIMESTAMP(6) NULL',
};

export const quote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
export const quoteTable = (name: string): string => qualified(name, quote);

export const isObject = ({ columnType }: FieldPacket): boolean => columnType === GEOMETRY || columnType === VECTOR;
export const holdsInstant = (time: number): boolean => time >= 1000 && time <= LAST_TIMESTAMP;

export function columnOf(field: FieldPacket): StoreColumn {
  const { name, columnType = 0, columnLength = 0, characterSet, decimals } = field;
  const kind = KINDS[columnType] ?? (characterSet === BINARY_CHARSET ? 'binary' : 'text');
  const isUnsigned = (Number(field.flags) & UNSIGNED) !== 0;
  if (columnType === BIT || (columnType === LONGLONG && isUnsigned))
    return { name, kind: 'decimal', digits: 20, scale: 0 };
  const scale = decimals < NO_FIXED_SCALE ? decimals : undefined;
  // The length counts the sign and the point.
  if (kind === 'decimal') return { name, kind, digits: columnLength - +!isUnsigned - +(decimals > 0), scale: decimals };
  return { name, kind, scale, ...(columnType === FLOAT && { digits: 7 }) };
}

/** How to spell a column's cells that are not blank. */
export function cellSpeller(field: FieldPacket): (cell: NonNullable<BinaryCell>) => string {
  const { kind, scale } = columnOf(field);
  // DOUBLE(12, 4) may store a neighbour of 1.2345, which the server's own text rounds back.
  if (kind === 'float' && scale !== undefined) return (cell) => String(Number((cell as number).toFixed(scale)));
  if (field.columnType === FLOAT) return (cell) => String(shortestSingle(cell as number));
  if (field.columnType === BIT) return (cell) => String(BigInt(`0x0${(cell as Buffer).toString('hex')}`));
  return kind === 'binary' ? (cell) => hexText(cell as Buffer) : String;
}

/** `keyCollation` must distinguish `a` from both `A` and `a `, which the usual collations do not. */
export function typeFor({ kind, digits, scale }: StoreColumn, keyCollation?: string): string {
  if (kind === 'decimal') return `DECIMAL(${digits}, ${scale})`;
  return TYPES[kind] ?? (keyCollation ? `VARCHAR(255) COLLATE ${keyCollation}` : 'LONGTEXT');
}

/** The server reads a number that is not a member as a position in the list. */
function memberFit(name: string, list: string, isSet: boolean): ColumnFit {
  const members = [...list.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs)].map(([, member]) =>
    member.replace(/''|\\(.)/gs, (_, mark = "'") => ({ n: '\n', r: '\r', 0: '\0' })[mark as string] ?? mark),
  );
  return (text, changed) => {
    const given = isSet ? text.split(',') : [text];
    if (members.filter((member) => given.includes(member)).join() === text) return text;
    if (/^\s*[+-]?\d+\s*$/.test(text) && !members.includes(text.trim()))
      throw cannotTake(name, `one of ${list}`, text, 'Map the numbers to these names, as with a `derive` stage.');
    changed("texts stored as the column's own list spells them");
    return text;
  };
}

/** The server reads 5 as the year 2005. */
const yearFit =
  (name: string): ColumnFit =>
  (text) => {
    if (+text > 0 && +text < 100) throw cannotTake(name, 'years', text, 'Write the year with four digits.');
    return text;
  };

/** The server reads 1230 as twelve and a half minutes. */
const clockFit =
  (scale: number): ColumnFit =>
  (text, changed) => {
    if (!text.includes(':')) changed('numbers that the server read as times, with the last two digits as seconds');
    return secondsFit(scale)(text, changed);
  };

const bytesFit =
  (length: number): ColumnFit =>
  (text, changed) => {
    if (bytesOf(text).length < length) changed('values padded with zero bytes, to fit the column');
    return text;
  };

/** MySQL's JSON parser can miss the nearest double by a last digit. MariaDB's JSON is plain text. */
const jsonFit: ColumnFit = (text, changed) => {
  if (/\d[eE]|\.\d{15}|\d{20}|(?=[\d.]{17})\d+\./.test(text.replace(/"(?:[^"\\]|\\.)*"/g, '')))
    changed('JSON texts with long numbers, whose last digits the server may change');
  return text;
};

/** The shortest spelling of the largest FLOAT is a little too large for the server. */
const singleFit: ColumnFit = (text) =>
  Math.abs(+text) === shortestSingle(3.4028234e38) ? String(Math.fround(+text)) : text;

/** `declared` is the type as SHOW COLUMNS gives it. */
export function targetColumnOf(field: FieldPacket, declared: string): TargetColumn {
  const [, type, size = ''] = /^(\w+)(?:\((.*)\))?/s.exec(declared) ?? [];
  const fits: Record<string, () => ColumnFit> = {
    enum: () => memberFit(field.name, size, false),
    set: () => memberFit(field.name, size, true),
    year: () => yearFit(field.name),
    char: () => paddedFit(0),
    varchar: () => paddedFit(Number(size)),
    binary: () => bytesFit(Number(size)),
    time: () => clockFit(Number(size)),
    date: () => dateTextFit,
    datetime: () => dateTextFit,
    timestamp: () => dateTextFit,
    float: () => singleFit,
    json: () => jsonFit,
  };
  return { ...columnOf(field), fit: fits[type]?.() };
}
