import { AssayError, messageOf, suggest } from '../../core/errors.js';

/** Starts a message that Assay's own SQL raises with `error()`, to distinguish it from an error in the user's SQL. */
export const DATA_FAULT = 'assay-data-fault: ';

const PARQUET_FAULT =
  /TProtocolException|Variable-length int|don't know what type|decompression|Parquet file|page (?:size|header)|(?:Unsupported|Unknown) (?:page )?(?:encoding|compression)|dictionary (?:page|index|offset)|Out of buffer/i;

const MISSING_COLUMN = [
  /Referenced column "?(.+?)"? (?:was )?not found/,
  /does not have a column named "(.+)"/,
  /Column "(.+?)" (?:in \w+ list not found|does not exist)/,
];

/** The tables and columns of a session, used to suggest a similar name. */
export interface KnownNames {
  tables: string[];
  columns: string[];
}

/** Turns DuckDB's error into one that a user can act on, without the generated SQL. */
export function sqlError(cause: unknown, known: KnownNames): AssayError {
  if (cause instanceof AssayError) return cause;
  const full = messageOf(cause).replace(/^Failed to extract statements: /, '');
  const [, kind = '', text = full] = /^([\w ]+?) Error: (.*)$/s.exec(full) ?? [];
  const first = text.split('\n')[0].replace(/ when casting from source column .*/, '');
  const sentence = first.replace(/[.!]?\s*$/, '.');

  if (text.startsWith(DATA_FAULT)) {
    const [message, hint] = text.slice(DATA_FAULT.length).split('\n');
    return new AssayError('INVALID_DATA', message, { hint, cause });
  }
  const column = MISSING_COLUMN.map((pattern) => pattern.exec(first)?.[1]).find(Boolean);
  if (column) {
    const near = [...(/Candidate bindings:(.*)/.exec(text)?.[1] ?? '').matchAll(/"([^"]+)"/g)].map(([, name]) => name);
    const hint = suggest(
      column,
      [...new Set([...near, ...known.columns])].filter((name) => name !== column),
    );
    return new AssayError('MISSING_COLUMN', `There is no column "${column}".`, { hint, cause });
  }
  const table = /^Table with name (.+) does not exist/.exec(first)?.[1];
  if (table) {
    return new AssayError('INVALID_SQL', `There is no table "${table}".`, {
      hint: suggest(table, known.tables),
      cause,
    });
  }
  if (!/^(?:Parser|Binder|Catalog|Permission|Out of Memory|IO)$/.test(kind) && PARQUET_FAULT.test(first)) {
    const hint = 'Write the file again, with the default settings of the program that made it.';
    return new AssayError('INVALID_DATA', `A Parquet file cannot be read: ${sentence}`, { hint, cause });
  }
  switch (kind) {
    case 'Permission':
      return new AssayError('INVALID_SQL', 'This SQL may not read or write files.', {
        hint: 'List the file under `data`, and use its name as a table.',
        cause,
      });
    case 'Out of Memory':
      return new AssayError('LIMIT_EXCEEDED', `The query ran out of memory: ${sentence}`, {
        hint: 'Use fewer threads, or allow more with ASSAY_MEMORY_LIMIT, such as 4GB.',
        cause,
      });
    case 'Invalid':
    case 'Conversion':
    case 'Out of Range':
    case 'Invalid Input':
      return new AssayError('INVALID_DATA', sentence, { cause });
    case 'IO':
      return new AssayError(/write|No space/i.test(first) ? 'WRITE_FAILED' : 'INVALID_DATA', sentence, { cause });
    default:
      return new AssayError('INVALID_SQL', `The SQL is not valid: ${sentence}`, {
        hint: /^Did you mean .*/m.exec(text)?.[0],
        cause,
      });
  }
}
