import { writeFileAtomically } from '../core/atomic.js';
import type { Notes } from '../core/context.js';
import type { SqlSession } from '../core/sql.js';
import { cellAt, type Table } from '../core/table.js';
import type { OutputFile } from './options.js';

export async function writeRows(
  rows: Table | { sql: string } | AsyncIterable<Table>,
  output: OutputFile,
  _notes: Notes,
  session?: SqlSession,
): Promise<number> {
  const batches = 'sql' in rows ? (session?.stream(rows.sql) ?? []) : 'columns' in rows ? [rows] : rows;
  const line = (cells: unknown[]): string =>
    `${cells.map((cell) => (/[",\n]/.test(`${cell}`) ? `"${`${cell}`.replaceAll('"', '""')}"` : cell)).join(',')}\n`;
  const lines: string[] = [];
  for await (const { columns, rowCount } of batches) {
    if (lines.length === 0) lines.push(line(columns.map(({ name }) => name)));
    for (let row = 0; row < rowCount; row++) lines.push(line(columns.map((column) => cellAt(column, row))));
  }
  if (output.path === '-') process.stdout.write(lines.join(''));
  else await writeFileAtomically(output.path, lines.join(''));
  return lines.length - 1;
}
