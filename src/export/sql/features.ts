import type { Count } from '../../core/counts.js';
import { type Dialect, quoteValue } from '../../core/sql.js';
import {
  type Binning,
  COUNTED,
  type ColumnOperation,
  type ColumnOperations,
  requireNumbers,
  type Translation,
  translate,
} from '../../core/stage/operations.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { PADDING, unpadded } from '../../core/table/padding.js';
import type { Column } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import { datePartSql } from './date-parts.js';
import { cases, clamp, double, failure, itemAt, list, positionIn, sumOf } from './expressions.js';
import type { Query } from './query.js';

/** A column as the feature stages see it: text or a double. A time is in milliseconds. Blanks are NULL. */
export interface FeatureSqlColumn {
  name: string;
  kind: Column['kind'];
  sql: string;
  /** For an integer column that no stage has changed: its digits as text, since a double may not hold them all. */
  digits?: string;
}

/** Something to be counted: `sql` is true in the rows whose value an operation changes. */
export type TermTally = Omit<Count, 'count'> & { sql: string };

/** Called for each kind of change that is counted. */
type OnChange = (kind: keyof typeof COUNTED, column: string, sql: string) => void;

function converted(value: string, kind: Column['kind'], dialect: Dialect): string {
  if (kind === 'text') return `CAST(${value} AS STRING)`;
  if (kind === 'number') return `nullif(CAST(${value} AS DOUBLE), ${double(Number.NaN)})`;
  const time = kind === 'date' ? `CAST(${value} AS DATE)` : value;
  return dialect === 'spark'
    ? `CAST(timestampdiff(MILLISECOND, TIMESTAMP_NTZ '1970-01-01 00:00:00', CAST(${time} AS TIMESTAMP_NTZ)) AS DOUBLE)`
    : `CAST(epoch_ms(CAST(${time} AS TIMESTAMP)) AS DOUBLE)`;
}

/** Casts the columns to text or doubles. `values` are their names in the query, before the cast. */
export function typedColumns(
  schema: readonly ColumnSchema[],
  values: readonly string[],
  query: Query,
): FeatureSqlColumn[] {
  const kinds = schema.map(({ type }) => (type === 'integer' ? 'number' : type === 'boolean' ? 'text' : type));
  const typed = query.step(
    'types',
    kinds.map((kind, at) => converted(values[at], kind, query.dialect)),
  );
  return schema.map(({ name, type }, at) => ({
    name,
    kind: kinds[at],
    sql: typed[at],
    digits: type === 'integer' ? converted(values[at], 'text', query.dialect) : undefined,
  }));
}

/** Adds one step to the query, which replaces each column that has an entry with numeric columns. */
function replaceColumns<Entry extends { name: string }>(
  title: string,
  entries: readonly Entry[],
  columns: readonly FeatureSqlColumn[],
  query: Query,
  replace: (column: FeatureSqlColumn, entry: Entry) => string | { name: string; sql: string }[],
): FeatureSqlColumn[] {
  const entryOf = new Map(entries.map((entry) => [entry.name, entry]));
  const made: FeatureSqlColumn[] = [];
  const result = columns.flatMap((column) => {
    const entry = entryOf.get(column.name);
    if (!entry) return column;
    const replaced = replace(column, entry);
    const parts = typeof replaced === 'string' ? [{ name: column.name, sql: replaced }] : replaced;
    const numbers = parts.map((part): FeatureSqlColumn => ({ ...part, kind: 'number' }));
    made.push(...numbers);
    return numbers;
  });
  const names = query.step(
    title,
    made.map(({ sql }) => sql),
  );
  for (const [at, column] of made.entries()) column.sql = names[at];
  return result;
}

/** The engines spell numbers and times in their own ways, so those categories are matched by value. */
function categoryPosition(
  { kind, sql, digits }: FeatureSqlColumn,
  categories: readonly string[],
  dialect: Dialect,
): string {
  if (categories.length === 0) return 'NULL';
  const texts = (): string[] => categories.map((category) => quoteValue(category, dialect));
  if (kind === 'text') {
    const trimmed = `${dialect === 'spark' ? 'btrim' : 'trim'}(${sql}, ${quoteValue(PADDING, dialect)})`;
    const items = list(texts(), dialect);
    // A padded value is the category without its padding, unless it is a category itself.
    const padded = categories
      .filter((category) => category !== unpadded(category))
      .map((category) => quoteValue(category, dialect));
    return positionIn(
      items,
      padded.length ? cases([[`${sql} IN (${padded.join(', ')})`, sql]], trimmed) : trimmed,
      dialect,
    );
  }
  const values = categories.map((text) =>
    kind === 'number' ? Number(text) : Date.parse(kind === 'date' ? text : `${text}Z`),
  );
  if (digits && !values.every(Number.isSafeInteger)) return positionIn(list(texts(), dialect), digits, dialect);
  // Adding zero turns -0 into 0.
  return positionIn(list(values.map(double), dialect), `${sql} + 0e0`, dialect);
}

/** Picks from `values` by the bin that a number falls in. The number must not be NULL. */
export const binValue = (sql: string, { edges, ties = 'above' }: Binning, values: readonly string[]): string =>
  cases(
    edges.map((edge, bin) => [`${sql} ${ties === 'above' ? '<' : '<='} ${double(edge)}`, values[bin]]),
    values[edges.length],
  );

const unlessBlank = (sql: string, value: string, blank?: number): string =>
  cases([[`${sql} IS NULL`, blank === undefined ? 'NULL' : double(blank)]], value);

const SQL: Translation<ColumnOperations, [readonly FeatureSqlColumn[], Query, OnChange], readonly FeatureSqlColumn[]> =
  {
    select({ columns: names }, columns, query) {
      const kept = names.flatMap((name) => columns.findLast((column) => column.name === name) ?? []);
      const times = kept.filter(({ kind }) => kind === 'date' || kind === 'timestamp');
      return replaceColumns('days', times, kept, query, ({ sql }) => `${sql} / ${double(DAY_MS)}`);
    },

    fill: (operation, columns, query, onChange) =>
      replaceColumns('fill', operation.columns, columns, query, (column, { name, value }) => {
        const { sql } = requireNumbers(column);
        onChange('fill', name, `${sql} IS NULL`);
        return `coalesce(${sql}, ${double(value)})`;
      }),

    affine: (operation, columns, query) =>
      replaceColumns(
        'scale',
        operation.columns,
        columns,
        query,
        (column, { shift, scale, base }) =>
          `(${requireNumbers(column).sql} - ${double(shift)}) * ${double(scale)} + ${double(base)}`,
      ),

    clip: (operation, columns, query, onChange) =>
      replaceColumns('clip', operation.columns, columns, query, (column, { name, low, high }) => {
        const { sql } = requireNumbers(column);
        onChange('clip', name, `(${sql} < ${double(low)} OR ${sql} > ${double(high)})`);
        return unlessBlank(sql, clamp(sql, low, high));
      }),

    lookup({ columns: entries, refuseUnseen }, columns, query, onChange) {
      const { dialect } = query;
      const indexed = replaceColumns('index', entries, columns, query, (column, { name, categories }) => {
        const unseen = refuseUnseen
          ? failure(`Column "${name}" holds a value that training never saw.`, dialect)
          : double(categories.length);
        const position = `CAST(${categoryPosition(column, categories, dialect)} AS DOUBLE)`;
        return `CASE WHEN ${column.sql} IS NOT NULL THEN coalesce(${position}, ${unseen}) END`;
      });
      for (const { name, categories, isCounted = true } of entries) {
        const found = indexed.find((column) => column.name === name);
        if (found && isCounted) onChange('lookup', name, `${found.sql} = ${categories.length}`);
      }
      const numbered = entries.flatMap(({ name, to }) => (to ? { name, ...to } : []));
      return replaceColumns('lookup', numbered, indexed, query, ({ sql }, { values, unseen, blank }) => {
        const numbers = list([...values, unseen].map(double), dialect);
        return unlessBlank(sql, itemAt(numbers, `CAST(${sql} AS INT)`, dialect), blank);
      });
    },

    bucket: (operation, columns, query) =>
      replaceColumns('bucket', operation.columns, columns, query, (column, entry) => {
        const { sql } = requireNumbers(column);
        const specials = (entry.specials ?? []).map(({ code, value }): [string, string] => [
          `${sql} = ${double(code)}`,
          double(value),
        ]);
        return unlessBlank(sql, cases(specials, binValue(sql, entry, entry.values.map(double))), entry.blank);
      }),

    indicator: (operation, columns, query) =>
      replaceColumns('indicators', operation.columns, columns, query, (column, { indicators }) => {
        const { sql } = requireNumbers(column);
        return indicators.map(({ name, position }) => ({
          name,
          sql: cases([[position < 0 ? `${sql} IS NULL` : `${sql} = ${double(position)}`, '1e0']], '0e0'),
        }));
      }),

    copy({ columns: entries }, columns) {
      const namesOf = new Map(entries.map(({ name, names }) => [name, names]));
      return columns.flatMap((column) => namesOf.get(column.name)?.map((name) => ({ ...column, name })) ?? column);
    },

    addUp({ columns: sums }, columns, query) {
      const named = new Map(columns.map((column) => [column.name, column]));
      const used = new Set(sums.flatMap(({ terms }) => terms.map(({ column }) => column)));
      const whole = sums.filter(({ terms }) => terms.every(({ column }) => named.has(column)));
      const term = ({ column, times }: { column: string; times: number }): string =>
        `${double(times)} * ${requireNumbers(named.get(column) as FeatureSqlColumn).sql}`;
      const values = query.step(
        'sums',
        whole.map(({ terms }) => sumOf(terms.map(term), query.dialect)),
      );
      const made = whole.map(({ name }, at): FeatureSqlColumn => ({ name, kind: 'number', sql: values[at] }));
      return [...columns.filter(({ name }) => !used.has(name)), ...made];
    },

    dateParts: (operation, columns, query) =>
      replaceColumns('date-parts', operation.columns, columns, query, ({ sql }, { parts }) =>
        parts.map(({ name, part }) => ({ name, sql: datePartSql(part, sql, query.dialect) })),
      ),

    terms({ columns: entries, folding }, columns, query) {
      const quoted = (text: string): string => quoteValue(text, query.dialect);
      const fold = ({ sql }: FeatureSqlColumn): string =>
        `' ' || translate(${sql}, ${quoted(folding.from)}, ${quoted(folding.to)}) || ' '`;
      const folded = replaceColumns('fold', entries, columns, query, fold);
      return replaceColumns('terms', entries, folded, query, ({ sql }, { terms }) =>
        terms.map(({ name, term }) => ({ name, sql: cases([[`contains(${sql}, ${quoted(term)})`, '1e0']], '0e0') })),
      );
    },
  };

/** Adds a stage's operations to the query. `step` names the stage in the tallies. */
export function compileColumns(
  operations: readonly ColumnOperation[],
  step: string,
  inputs: readonly FeatureSqlColumn[],
  query: Query,
): { columns: readonly FeatureSqlColumn[]; tallies: TermTally[] } {
  const tallies: TermTally[] = [];
  const columns = operations.reduce((current, operation) => {
    const countedAs = ('countedAs' in operation && operation.countedAs) || step;
    return translate(SQL, operation, current, query, (kind, column, sql) => {
      tallies.push({ step: countedAs, ...COUNTED[kind], column, sql });
    });
  }, inputs);
  return { columns, tallies };
}
