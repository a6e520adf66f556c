import { raise } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import { quoteValue } from '../../../core/sql.js';
import { type ColumnSchema, type ColumnType, isNumeric, isTime } from '../../../core/table/columns.js';
import { counting } from '../../../data/count-labels.js';
import { dataFinding } from '../../../data/findings.js';
import { timeSql } from '../../../data/time-sql.js';
import { BLANK_MARKS, BLANK_WORD, PADDING, shown } from '../../../data/values/cells.js';
import { FORMAT_JOINER } from '../../../data/values/dates.js';
import { blankNumbers, LETTERED, markOfFormat } from '../../../data/values/numbers.js';
import type { IdUse } from '../../../data/values/profile.js';
import { quoted, SQL_TYPES } from '../session.js';
import type { Reading } from './reading.js';

/** What is known of a column before its values are seen. */
interface Rule {
  name: string;
  type?: ColumnType;
  format?: string;
  /** True if the type comes from a saved model. `integer` may then widen to `number`. */
  saved?: boolean;
  id?: IdUse;
}

interface Origin {
  file?: string;
  blanks?: readonly string[];
  delimiter?: string;
  step: string;
}

const DAY = '[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}';
const TIME = `${DAY}[T ][0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.][0-9]+)?)?`;
/** A value is of the first kind that it matches. */
const KINDS = {
  integer: '^-?(0|[1-9][0-9]{0,14})$',
  code: '^-?(0[0-9]+|[0-9]{16,})$',
  lettered: LETTERED.source,
  pointZero: '^-?(0|[1-9][0-9]{0,14})[.]0$',
  /** Between semicolons, its point may group thousands. */
  open: '^-?[1-9][0-9]{0,2}[.][0-9]{3}$',
  number: '^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]{1,3})?$',
  blankWord: `(?i)${BLANK_WORD.source}`,
  boolean: '(?i)^(true|false)$',
  date: `^${DAY}$`,
  timestamp: `^${TIME}$`,
  instant: `^${TIME}(Z|[-+][0-9:]{2,5})$`,
  spelledNumber: "^[-+($€£¥￥]*[0-9][0-9,. ']*[%元)]?$",
  damaged: '\ufffd',
};
type Kind = keyof typeof KINDS | 'text' | 'blank' | 'blankNumber';
type Found = Map<Kind, { count: number; padded: number; example: string }>;

const FRACTIONS = ['number', 'pointZero', 'open'] as const;

const literal = (text: string): string => quoteValue(text, 'spark');
const listed = (texts: readonly string[]): string => texts.map(literal).join(', ');
const trimmed = (sql: string): string => `btrim(${sql}, ${literal(PADDING)})`;

/** One pass over all the values, which counts each column's kinds. */
async function survey(
  { session }: Reading,
  table: string,
  width: number,
  blanks: string,
  numbers: readonly number[],
): Promise<Found[]> {
  const respelled =
    numbers.length > 0
      ? `WHEN try_cast(value AS DOUBLE) IN (${numbers.join(', ')}) AND value RLIKE '^-?(0|[1-9][0-9]*)[.]' THEN 'blankNumber'`
      : '';
  const cases = Object.entries(KINDS).map(([kind, pattern]) => `WHEN value RLIKE ${literal(pattern)} THEN '${kind}'`);
  const rows =
    await session.rows(`SELECT position, count(*) AS count, count_if(padded) AS padded, min(value) AS example,
      CASE WHEN value IN (${blanks}) THEN 'blank' ${respelled} ${cases.join(' ')} ELSE 'text' END AS kind
    FROM (SELECT position, ${trimmed('raw')} AS value, raw <> ${trimmed('raw')} AS padded
      FROM (SELECT posexplode(array(*)) AS (position, raw) FROM ${table}))
    WHERE value <> '' GROUP BY position, kind`);
  const found = Array.from({ length: width }, (): Found => new Map());
  for (const { position, kind, count, padded, example } of rows) {
    found[Number(position)].set(kind as Kind, {
      count: Number(count),
      padded: Number(padded),
      example: String(example),
    });
  }
  return found;
}

const kindsBeyond = (found: Found, ...allowed: Kind[]): Kind[] =>
  [...found.keys()].filter((kind) => !['blank', 'blankWord', 'blankNumber', ...allowed].includes(kind));

function detectType(found: Found, id: IdUse | undefined): ColumnType {
  const isOnly = (...kinds: Kind[]): boolean => kindsBeyond(found, ...kinds).length === 0;
  if (id === 'copied' && (found.has('blankWord') || !(isOnly('integer') || isOnly('date')))) return 'text';
  if (id && (found.has('number') || found.has('open'))) return 'text';
  if (isOnly()) return found.has('blankWord') ? 'text' : 'number';
  if (isOnly('integer')) return 'integer';
  if (isOnly('integer', ...FRACTIONS)) return 'number';
  if (isOnly('boolean')) return 'boolean';
  if (isOnly('date')) return 'date';
  return isOnly('date', 'timestamp', 'instant') ? 'timestamp' : 'text';
}

/**
 * Checks a column that is declared as numbers, and returns its type. Spark's own cast would round, or read `1.234,5`
 * as NULL.
 */
function numberType({ name, type, format, saved }: Rule, found: Found, file: string | undefined): ColumnType {
  const mayHaveFraction = saved || type === 'number';
  const [stray] = kindsBeyond(
    found,
    'integer',
    'code',
    ...(mayHaveFraction ? ([...FRACTIONS, 'lettered'] as const) : []),
  );
  const pointed = (['number', 'open'] as const).find((kind) => found.has(kind));
  const doubtful = pointed && markOfFormat(format) === ',' ? pointed : stray;
  if (!doubtful) return kindsBeyond(found, 'integer', 'code').length > 0 ? 'number' : (type as ColumnType);
  const example = shown(found.get(doubtful)?.example ?? '');
  throw new AssayError('INVALID_DATA', `Column "${name}" holds ${example}, which the cluster cannot read as ${type}.`, {
    file,
    hint: 'Write plain numbers, list the value under `blanks`, or name the file as a local one.',
  });
}

/** A file with semicolons must show that its points are decimal marks, in any of its columns. */
function refuseOpenPoint(name: string, found: Found, file: string | undefined): void {
  const open = found.get('open');
  if (!open) return;
  const message = `In column "${name}", ${shown(open.example)} could have a decimal mark or a thousands separator.`;
  throw new AssayError('AMBIGUOUS_DATA', message, {
    file,
    hint: 'Name the file as a local one, and give its `decimal`.',
  });
}

function warnOfLostNumbers(name: string, found: Found, { context }: Reading): void {
  const countOf = (kinds: Kind[]): number => kinds.reduce((total, kind) => total + (found.get(kind)?.count ?? 0), 0);
  const [stray] = kindsBeyond(found, 'integer', ...FRACTIONS, 'code');
  const [numbers, all] = [countOf(['integer', ...FRACTIONS, 'lettered', 'spelledNumber']), countOf(kindsBeyond(found))];
  if (!stray || all - numbers > (numbers > 1 ? Math.max(1, all / 10) : 0)) return;
  const message =
    `Column "${name}" is read as text, because among its numbers it holds ${shown(found.get(stray)?.example ?? '')}. ` +
    'The cluster reads only plain numbers. Correct that value, list it under `blanks`, or convert the column in prep.';
  raise(context, dataFinding('data.read-as-text', message, { columns: [name] }));
}

type TypedItem = { sql: string } & Pick<ColumnSchema, 'offsets'>;

function offsetsOf(found: Found): Pick<ColumnSchema, 'offsets'> {
  if (found.has('instant')) return { offsets: found.has('timestamp') ? 'some' : 'all' };
  return found.has('timestamp') ? { offsets: 'none' } : {};
}

/** For the text columns `c0`… of `table`, the select list that gives them their names and types. */
export async function typeColumns(
  reading: Reading,
  table: string,
  rules: readonly Rule[],
  { file, blanks = [], delimiter, step }: Origin,
): Promise<TypedItem[]> {
  const { session, context, timezone } = reading;
  const blankTexts = listed(['', ...BLANK_MARKS, ...blanks]);
  const numbers = blankNumbers(blanks);
  const items: TypedItem[] = [];
  const surveyed = await survey(reading, table, rules.length, blankTexts, numbers);
  const hasPoints = delimiter !== ';' || surveyed.some((found) => found.has('number') || found.has('pointZero'));
  for (const [at, found] of surveyed.entries()) {
    const rule = rules[at];
    const { name } = rule;
    if (found.has('damaged')) {
      const hint = 'Give its `encoding`, such as gb18030.';
      throw new AssayError('INVALID_DATA', `Column "${name}" holds bytes that are not text.`, { file, hint });
    }
    const type =
      rule.type && isNumeric(rule.type) ? numberType(rule, found, file) : (rule.type ?? detectType(found, rule.id));
    if (isNumeric(type) && !hasPoints && !rule.saved) refuseOpenPoint(name, found, file);
    const isText = type === 'text';
    if (isText && !rule.type && !rule.id) warnOfLostNumbers(name, found, reading);
    const count =
      (found.get('blank')?.count ?? 0) +
      (isText ? 0 : (found.get('blankWord')?.count ?? 0) + (found.get('blankNumber')?.count ?? 0));
    context.count({ step, column: name, count, ...counting('value', 'such as "NA" read as blank') });
    const padded = [...found.values()].reduce((total, kind) => total + kind.padded, 0);
    if (isText) context.count({ step, column: name, count: padded, ...counting('value', 'trimmed of spaces') });

    const text = trimmed(`c${at}`);
    const isWord = !isText && found.has('blankWord') ? ` OR ${text} RLIKE ${literal(KINDS.blankWord)}` : '';
    const isNumber =
      !isText && found.has('blankNumber') ? ` OR try_cast(${text} AS DOUBLE) IN (${numbers.join(', ')})` : '';
    const kept = type === 'boolean' ? `regexp_replace(${text}, '[.,]0+$', '')` : text;
    let value = `IF(${text} IN (${blankTexts})${isWord}${isNumber}, NULL, ${kept})`;
    if (isTime(type)) {
      const spelled = await session.define(session.freshName(), `SELECT ${value} AS ${quoted(name)} FROM ${table}`);
      const trained = rule.saved ? (rule.format?.split(FORMAT_JOINER) ?? []) : undefined;
      const time = await timeSql(spelled.columns[0], session, spelled, { timezone, trained });
      const isDay = type === 'date' && !(rule.saved && (found.has('timestamp') || found.has('instant')));
      value = `CAST(${time.replaceAll(quoted(name), () => value)} AS ${SQL_TYPES[isDay ? 'date' : 'timestamp']})`;
    } else if (!isText) value = `CAST(${value} AS ${SQL_TYPES[type]})`;
    items.push({ sql: `${value} AS ${quoted(name)}`, ...(type === 'timestamp' && offsetsOf(found)) });
  }
  return items;
}
