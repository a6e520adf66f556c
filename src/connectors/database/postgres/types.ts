// PostgreSQL's names and types, in terms that every store shares.
import type { FieldDef } from 'pg';
import { AssayError, counted } from '../../../core/errors.js';
import type { ColumnFit, StoreColumn, StoreKind, TargetColumn } from '../../tables/columns.js';
import { cannotTake, dateTextFit, paddedFit, secondsFit } from '../../tables/fitting.js';
import { doubleQuoted, qualified } from '../connection.js';
import type { PostgresClient } from './client.js';

const LONGEST_NAME_BYTES = 63;
const [REAL, MONEY, CHAR, VARCHAR, TIME, INTERVAL, TIMETZ, NUMERIC] = [700, 790, 1042, 1043, 1083, 1186, 1266, 1700];
const MONEY_DIGITS = 19;
/** The types `"char"` and `name` silently cut a longer text. */
const TEXT_BYTES: Record<number, number> = { 18: 1, 19: LONGEST_NAME_BYTES };

/** By the type's object id. */
const KINDS: Record<number, StoreKind> = {
  16: 'boolean',
  17: 'binary',
  20: 'integer',
  21: 'integer',
  23: 'integer',
  [REAL]: 'float',
  701: 'float',
  1082: 'date',
  1114: 'timestamp',
  1184: 'instant',
  [NUMERIC]: 'decimal',
};

const TYPES: Partial<Record<StoreKind, string>> = {
  integer: 'bigint',
  float: 'double precision',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'timestamp',
  instant: 'timestamptz',
};

export interface PostgresColumn extends TargetColumn {
  /**
   * The type to cast to before reading. The text of `money` depends on the server's language, and that of `char(n)` is
   * padded.
   */
  readAs?: 'numeric' | 'text';
}

export function quote(name: string): string {
  if (Buffer.byteLength(name) <= LONGEST_NAME_BYTES) return doubleQuoted(name);
  throw new AssayError('INVALID_ARGUMENT', `PostgreSQL would cut the name "${name}" to ${LONGEST_NAME_BYTES} bytes.`, {
    hint: 'Choose a shorter one; `columns` renames a column.',
  });
}

export const quoteTable = (name: string): string => qualified(name, quote);

export const typeFor = ({ kind, digits, scale }: StoreColumn): string =>
  kind === 'decimal' ? `numeric(${digits}, ${scale})` : (TYPES[kind] ?? 'text');

const shortTextFit =
  (name: string, bytes: number): ColumnFit =>
  (text) => {
    // This is how the server itself spells a single byte above 127.
    if (Buffer.byteLength(text) <= bytes || /^\\[0-3][0-7]{2}$/.test(text)) return text;
    throw cannotTake(
      name,
      `up to ${counted(bytes, 'byte')}`,
      JSON.stringify(text),
      "Change the column's type to text.",
    );
  };

function columnOf({ name, dataTypeID: type, dataTypeModifier: modifier }: FieldDef, cents: number): PostgresColumn {
  const kind = KINDS[type] ?? 'text';
  if (type === REAL) return { name, kind, digits: 7 };
  if (type === MONEY) return { name, kind: 'decimal', digits: MONEY_DIGITS, scale: cents, readAs: 'numeric' };
  if (type === CHAR) return { name, kind, readAs: 'text', fit: paddedFit(0) };
  if (type in TEXT_BYTES) return { name, kind, fit: shortTextFit(name, TEXT_BYTES[type]) };
  if (kind === 'date' || kind === 'timestamp' || kind === 'instant')
    return { name, kind, scale: modifier < 0 ? undefined : modifier, fit: dateTextFit };
  if (modifier < 0) return { name, kind };
  if (type === VARCHAR) return { name, kind, fit: paddedFit(modifier - 4) };
  if ([TIME, TIMETZ, INTERVAL].includes(type)) return { name, kind, fit: secondsFit(modifier & 0xffff) };
  if (type !== NUMERIC) return { name, kind };
  return { name, kind, digits: (modifier - 4) >> 16, scale: ((modifier - 4) << 21) >> 21 };
}

export async function columnsOf(client: PostgresClient, from: string, asServerText = false): Promise<PostgresColumn[]> {
  const { fields } = await client.query(`SELECT * FROM ${from} LIMIT 0`);
  const hasMoney = fields.some(({ dataTypeID }) => dataTypeID === MONEY);
  const [[cents]] = hasMoney ? await client.rows('SELECT scale(0::money::numeric)') : [[0]];
  const columns = fields.map((field) => columnOf(field, Number(cents)));
  return columns.map((column) => (asServerText && column.readAs ? { name: column.name, kind: 'text' } : column));
}
