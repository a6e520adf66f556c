import { raise } from '../../../core/context.js';
import { AssayError, counted } from '../../../core/errors.js';
import type { Relation } from '../../../core/sql.js';
import { type ColumnSchema, findColumn, matchColumn } from '../../../core/table/columns.js';
import { dataFinding } from '../../../data/findings.js';
import { uniqueNames } from '../../../data/names.js';
import type { ReadRecord } from '../../../data/options.js';
import { detectShape, ONE_COLUMN, type TextShape } from '../../../data/text/dialect.js';
import { checkRepeatedNames } from '../../../data/text/header.js';
import { WHITESPACE } from '../../../data/text/records.js';
import { unpadded } from '../../../data/values/cells.js';
import { savedRule } from '../../../data/values/rules.js';
import { atOnce } from '../../../numeric/steps.js';
import type { Message } from '../connect/protocol.js';
import { expression, project, quoted, type SparkSession } from '../session.js';
import { AS_LOCAL_FILE, refuseNotes } from './csv-lines.js';
import { typeColumns } from './csv-types.js';
import type { ClusterSource } from './place.js';
import type { Reading } from './reading.js';

const HEAD_LINES = 100;

const csvRelation = ({ path, encoding = 'UTF-8', options }: ClusterSource, own: object): Message => ({
  read: { dataSource: { format: 'csv', paths: [path], options: { encoding, mode: 'FAILFAST', ...own, ...options } } },
});

/** Detects the dialect and the header from the first lines, as for a local file. */
async function shapeOf(session: SparkSession, source: ClusterSource, names: readonly string[]): Promise<TextShape> {
  const lines = await session.view(csvRelation({ ...source, options: {} }, { sep: ONE_COLUMN, quote: '' }));
  const rows = await session.rows(`SELECT * FROM ${lines} LIMIT ${HEAD_LINES}`);
  const head = Buffer.from(rows.map((row) => `${Object.values(row)[0] ?? ''}\n`).join(''));
  const hints = { header: source.header, names: source.columns ?? names, named: source.columns !== undefined };
  const shape = atOnce(detectShape(head, rows.length < HEAD_LINES, { path: '', delimiter: source.delimiter }, hints));
  const { layout, dialect } = shape;
  if (layout.width === 0) throw new AssayError('INVALID_DATA', 'The file is empty.', { file: source.path });
  if (layout.skipped === 0 && !layout.trailing && !layout.rowNames && dialect.delimiter !== WHITESPACE) return shape;
  throw new AssayError(
    'UNSUPPORTED',
    'In the cluster, CSV must be a plain table: no title, a name for every column, and one delimiter between fields.',
    {
      file: source.path,
      hint: AS_LOCAL_FILE,
    },
  );
}

function namesOf({ layout: { header, width } }: TextShape, { columns, path }: ClusterSource): string[] {
  const own = Array.from({ length: width }, (_, at) => unpadded(header?.cells[at] ?? '') || `column${at + 1}`);
  const headed = own.map((name) => ({ name }));
  if (!columns || columns.every((name) => matchColumn(headed, name))) return uniqueNames(own);
  if (columns.length === width) return uniqueNames(columns);
  const message = `The file has ${counted(width, 'column')}, but ${counted(columns.length, 'name is', 'names are')} given.`;
  throw new AssayError('INVALID_DATA', message, { file: path, hint: 'Check `columns` and `delimiter`.' });
}

/** Reads CSV that the cluster opens, with types that fit all of it. `expected` are a saved model's columns. */
export async function readCsv(
  reading: Reading,
  name: string,
  source: ClusterSource,
  expected: readonly ColumnSchema[] = [],
): Promise<{ relation: Relation; detected: ReadRecord['detected'] }> {
  const { session, context, ids = [] } = reading;
  const known = expected.map((column) => column.name);
  const shape = await shapeOf(session, source, known);
  const { delimiter, escape: before } = shape.dialect;
  const header = shape.layout.header !== undefined;
  if (!header && !source.columns && source.header === undefined) {
    const message = `${source.path} seems to have no header. Name its columns with \`columns\`, or set \`header: true\`.`;
    raise(context, dataFinding('data.no-header', message, { subject: source.path }));
  }
  const names = namesOf(shape, source);
  if (!source.columns)
    checkRepeatedNames(shape.layout.header?.cells ?? [], names, source.path ?? '', { expected, ids, notes: context });
  // Without this, Spark would take a later file's columns by position, whatever its header says.
  const checksHeaders = !shape.layout.header?.cells.includes('');
  const own = { sep: delimiter, escape: before, header: String(header), enforceSchema: String(!checksHeaders) };
  const input = csvRelation(source, own);
  const fields = await session.fields(input);
  const texts = await session.view(
    project(
      input,
      names.map((_, at) => expression(`${quoted(fields[at].name)} AS c${at}`)),
    ),
  );

  await refuseNotes(reading, texts, shape.layout, source.path);

  const columns = names.map((column) => ({ name: column }));
  const declared = new Map(
    Object.entries(source.types ?? {}).map(([key, type]) => [findColumn(columns, key, ['types', key]).name, type]),
  );
  const rules = names.map((column) => {
    const saved = matchColumn(expected, column);
    const rule = savedRule(saved, matchColumn(ids, column)?.use);
    return { name: saved?.name ?? column, type: declared.get(column), format: rule.savedFormat, ...rule };
  });
  const items = await typeColumns(reading, texts, rules, {
    file: source.path,
    blanks: source.blanks,
    delimiter,
    step: `read ${name}`,
  });
  const relation = await session.define(name, `SELECT ${items.map(({ sql }) => sql).join(', ')} FROM ${texts}`);
  const typed = relation.columns.map((column, at) => ({
    ...column,
    ...(items[at].offsets && { offsets: items[at].offsets }),
  }));
  return {
    relation: { ...relation, columns: typed },
    detected: { format: 'csv', header, ...(delimiter !== ONE_COLUMN && { delimiter }) },
  };
}
