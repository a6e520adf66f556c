import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Notes } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import { MOST_ROW_BYTES, rowTooLong } from '../limits.js';
import { shown, unpadded } from '../values/cells.js';
import type { ColumnProfile } from '../values/profile.js';
import { hasTotalLabel, isNote, isTotal, MOST_FOOTER_RECORDS } from './footer.js';
import { hasContent, isComment, type Layout } from './layout.js';
import { filledCells, type TextRecord } from './records.js';

export interface TidyJob {
  /** The name that errors give, and the plain CSV file to write. */
  file: string;
  target: string;
  /** Undefined when every record is a row, as in JSON. */
  layout?: Layout;
  profiles: readonly ColumnProfile[];
  skipBadRows: boolean;
  notes: Notes;
  step: string;
}

/** Excel's way of keeping the leading zeros of a code. */
const TEXT_FORMULA = /^="([^"]*)"$/;

class Tidier {
  rows = 0;
  private lines: string[] = [];
  private readonly leftOut = new Map<string, number>();

  constructor(private readonly job: TidyJob) {}

  /** The lines made since the last call. */
  take(): string {
    const text = this.lines.join('');
    this.lines = [];
    return text;
  }

  add(record: TextRecord): void {
    const { layout, profiles, file, skipBadRows } = this.job;
    const { cells, line } = record;
    const place = { file, line };
    const fields =
      layout?.trailing && cells.length === profiles.length + 1 && cells.at(-1) === '' ? profiles.length : cells.length;
    if (layout && !hasContent(record) && !(profiles.length === 1 && record.isQuoted(''))) this.leaveOut('empty rows');
    else if (layout?.header && profiles.length > 1 && isSame(cells, layout.header.cells))
      this.leaveOut('repeated headers');
    else if (fields !== profiles.length) {
      if (isComment(record) && cells.length < profiles.length) this.leaveOut('comment lines');
      else if (skipBadRows) this.leaveOut('rows with the wrong number of fields');
      else throw this.ragged(record);
    } else if (skipBadRows && !profiles.every((profile, column) => profile.fits(cells[column], place))) {
      this.leaveOut('rows with a value of the wrong type');
    } else this.write(record);
  }

  /** Adds the last records of the file, among which may be notes and totals. */
  end(last: readonly TextRecord[]): void {
    const { layout, notes, step, file } = this.job;
    let kept = last.length;
    for (; layout && kept > 0; kept--) {
      const record = last[kept - 1];
      if (!hasContent(record)) continue;
      const afterGap = last.slice(0, kept).some((above) => !hasContent(above));
      const what = `Line ${record.line} of ${file}, ${shown(filledCells(record.cells).join(' '))},`;
      if (!isTotal(record, layout) && !isNote(record, layout, afterGap)) {
        if (hasTotalLabel(record)) notes.warn(`${what} is read as a row. If it is a total of the others, remove it.`);
        break;
      }
      notes.warn(`${what} is taken for a total or a note under the table, and left out.`);
    }
    for (const [at, record] of last.entries()) {
      if (at < kept || !hasContent(record)) this.add(record);
      else this.leaveOut('lines under the table');
    }
    for (const [what, count] of this.leftOut) notes.count({ step, what: `${what} left out`, count });
  }

  private write({ cells, line, isQuoted }: TextRecord): void {
    const { profiles, file } = this.job;
    const place = { file, line };
    let text = '';
    for (let column = 0; column < profiles.length; column++) {
      const cell = cells[column].startsWith('="') ? cells[column].replace(TEXT_FORMULA, '$1') : cells[column];
      const trimmed = unpadded(cell);
      const quoted = trimmed.length < cell.length && isQuoted(cell);
      profiles[column].add(cell, quoted, place);
      const value = quoted ? cell : trimmed;
      text += `${column ? ',' : ''}${quoted || /[",\r\n\ufeff]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value}`;
    }
    if (text.length > MOST_ROW_BYTES) throw rowTooLong(file, line);
    this.lines.push(`${text || '""'}\n`);
    this.rows++;
  }

  private leaveOut(what: string): void {
    this.leftOut.set(what, (this.leftOut.get(what) ?? 0) + 1);
  }

  private ragged({ cells, line }: TextRecord): AssayError {
    const { profiles, file } = this.job;
    const isShort = cells.length < profiles.length;
    const fault = isShort
      ? `it ends before column "${profiles[cells.length].name}"`
      : `${shown(cells[profiles.length])} comes after the last column, "${profiles[profiles.length - 1].name}"`;
    const message = `This row has ${counted(cells.length, 'field')} where the table has ${profiles.length}: ${fault}.`;
    const cause = isShort ? 'Check that the file is complete' : 'Put quotes around a value that holds the delimiter';
    const hint = `${cause}, or leave out such rows with \`badRows: skip\`.`;
    return new AssayError('INVALID_DATA', message, { file, line, hint });
  }
}

const isSame = (cells: readonly string[], header: readonly string[]): boolean =>
  cells.length === header.length && cells.every((cell, at) => cell === header[at] || cell === `\ufeff${header[at]}`);

/** Writes the table's rows as plain CSV with no header, showing each value to its profile. Gives the row count. */
export async function tidy(
  batches: AsyncIterable<TextRecord[]> | Iterable<TextRecord[]>,
  job: TidyJob,
): Promise<number> {
  const tidier = new Tidier(job);
  let toSkip = job.layout ? job.layout.skipped + (job.layout.header ? 1 : 0) : 0;
  const last: TextRecord[] = [];
  const target = openSync(job.target, 'w');
  try {
    for await (const batch of batches) {
      for (const record of batch) {
        if (toSkip-- > 0) continue;
        // A run of empty rows does not push a footer out of sight.
        const isEmpty = !hasContent(record);
        if (isEmpty && job.layout && job.profiles.length > 1 && last.length > 0 && !hasContent(last[last.length - 1])) {
          tidier.add(record);
          continue;
        }
        last.push(record);
        if (last.length > 2 * MOST_FOOTER_RECORDS) tidier.add(last.shift() as TextRecord);
      }
      writeFileSync(target, tidier.take());
    }
    tidier.end(last);
    writeFileSync(target, tidier.take());
  } finally {
    closeSync(target);
  }
  return tidier.rows;
}
