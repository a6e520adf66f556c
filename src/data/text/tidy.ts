import { closeSync, openSync, writeFileSync } from 'node:fs';
import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { type CountLabel, LEFT_OUT } from '../count-labels.js';
import { dataFinding } from '../findings.js';
import { MAX_ROW_BYTES, rowTooLong } from '../limits.js';
import { shown, unpadded } from '../values/cells.js';
import type { TextColumnProfile } from '../values/profile.js';
import {
  hasTotalLabel,
  isCredit,
  isNote,
  isSectionTitle,
  isTotal,
  MAX_FOOTER_RECORDS,
  mayBeSectionTitle,
  NEAR_END,
  startOfNotes,
} from './footer.js';
import { doubtfulTable, furtherTableMessage, TableWatch } from './further-table.js';
import { hasContent, isComment, isRule, isUnderline, isWord, type Layout } from './layout.js';
import type { Respell } from './parts.js';
import { filledCells, type TextRecord } from './records.js';
import { strayQuoteMessage, swallowsRows } from './stray-quote.js';
import { Subtotals } from './subtotals.js';

export interface TidyJob {
  /** The name that errors give, and the plain CSV file to write. */
  file: string;
  target: string;
  /** Undefined when every record is a row, as in JSON. */
  layout?: Layout;
  delimiter?: string;
  profiles: readonly TextColumnProfile[];
  /** For each field, how to rewrite it so that it is spelled as in the source's other files. */
  respell?: readonly (Respell | undefined)[];
  skipBadRows: boolean;
  notes: Notes;
  step: string;
}

/** Excel's way of keeping the leading zeros of a code. */
const TEXT_FORMULA = /^="([^"]*)"$/;

/** The findings for lines that are not rows of the table, or may not be. */
const ODD_LINES = {
  total: { code: 'data.line-left-out', text: 'looks like a total of other rows, so it is left out' },
  title: { code: 'data.line-left-out', text: 'looks like the title of a section, so it is left out' },
  doubtful: {
    code: 'data.doubtful-row',
    text: 'is read as a row, but looks like a total of others. If it is one, remove it or filter it out',
  },
  'lone text': {
    code: 'data.doubtful-row',
    text: 'is read as a row, but looks like the title of a section. If it is one, remove it or filter it out',
  },
  'lone note': {
    code: 'data.doubtful-row',
    text: 'is read as a row, but looks like a note. If it is one, end the table above it with `lastLine`',
  },
} as const;

const MAX_QUOTE_WARNINGS = 3;
/** A header's first row may come after a rule and an empty line. */
const LINES_AHEAD = 3;

class Tidier {
  rows = 0;
  private lines: string[] = [];
  private readonly leftOut = new Map<CountLabel, number>();

  private readonly odd = new Map<keyof typeof ODD_LINES, { first: TextRecord; lines: number[] }>();
  private readonly subtotals?: Subtotals;
  private afterGap = false;
  /** A last row with the label of a total, which is doubtful whatever its values. */
  private lastTotal?: TextRecord;
  private strayQuotes = 0;

  constructor(private readonly job: TidyJob) {
    if (job.layout && job.profiles.length > 1) this.subtotals = new Subtotals(job.layout);
  }

  /** The lines made since the last call. */
  take(): string {
    const text = this.lines.join('');
    this.lines = [];
    return text;
  }

  /** `next` is the record after it, if any. */
  add(record: TextRecord, next?: TextRecord): void {
    const { layout, profiles, file, skipBadRows } = this.job;
    const { cells, line } = record;
    const place = { file, line };
    const fields =
      layout?.trailing && cells.length === profiles.length + 1 && cells.at(-1) === '' ? profiles.length : cells.length;
    const { afterGap } = this;
    this.afterGap = !hasContent(record);
    this.checkQuotes(record, next);
    if (layout && this.afterGap && !(profiles.length === 1 && record.isQuoted(''))) this.leaveOut(LEFT_OUT.empty);
    else if (this.isRuled(record)) this.leaveOut(LEFT_OUT.rule);
    else if (layout?.header && profiles.length > 1 && isSame(cells, layout.header.cells))
      this.leaveOut(LEFT_OUT.header);
    else if (isComment(record) && cells.length < profiles.length) this.leaveOut(LEFT_OUT.comment);
    else if (layout && !cells[1] && isSectionTitle(record, layout, afterGap) && next) {
      this.subtotals?.startSection();
      this.noteOdd('title', record);
      this.leaveOut(LEFT_OUT.title);
    } else if (fields !== profiles.length) {
      if (skipBadRows) this.leaveOut(LEFT_OUT.ragged);
      else throw this.ragged(record);
    } else if (this.isSubtotal(record, next)) this.leaveOut(LEFT_OUT.subtotal);
    else if (
      skipBadRows &&
      !profiles.every((profile, column) =>
        profile.fits(this.job.respell?.[column]?.(cells[column]) ?? cells[column], place),
      )
    ) {
      this.leaveOut(LEFT_OUT.wrongType);
    } else {
      if (layout && afterGap && cells.length > 2 && next && mayBeSectionTitle(cells)) this.noteOdd('lone text', record);
      else if (layout && !next && cells.length > 1 && isCredit(cells)) this.noteOdd('lone note', record);
      this.write(record);
    }
  }

  /** Adds the last records of the file, among which may be notes and totals. */
  end(last: readonly TextRecord[]): void {
    const { layout, notes, step, file } = this.job;
    let kept = last.length;
    const notesStart = layout && !layout.lastLine ? startOfNotes(last, layout) : kept;
    for (; layout && kept > 0; kept--) {
      const record = last[kept - 1];
      if (!hasContent(record) || this.isRuled(record)) continue;
      const afterGap = last.slice(Math.max(0, kept - NEAR_END), kept).some((above) => !hasContent(above));
      const isNearEnd = kept > notesStart - NEAR_END;
      const what = `Line ${record.line} of ${file}, ${shown(filledCells(record.cells).join(' '))},`;
      if (kept <= notesStart && !(isNearEnd && (isTotal(record, layout) || isNote(record, layout, afterGap)))) {
        if (hasTotalLabel(record)) this.lastTotal = record;
        break;
      }
      raise(
        notes,
        dataFinding('data.line-left-out', `${what} looks like a total or a note under the table, so it is left out.`, {
          subject: file,
        }),
      );
    }
    for (const [at, record] of last.entries()) {
      if (at < kept || !hasContent(record)) this.add(record, last.slice(at + 1).find(hasContent));
      else this.leaveOut(LEFT_OUT.under);
    }
    for (const [kind, { first, lines }] of this.odd) {
      const others =
        lines.length > 1
          ? ` The same goes for ${lines.length > 2 ? 'lines' : 'line'} ${listOf(lines.slice(1).map(String))}.`
          : '';
      raise(
        notes,
        dataFinding(
          ODD_LINES[kind].code,
          `Line ${first.line} of ${file}, ${shown(filledCells(first.cells).join(' '))}, ${ODD_LINES[kind].text}.${others}`,
          { subject: file },
        ),
      );
    }
    for (const [label, count] of this.leftOut) notes.count({ step, ...label, count });
  }

  /** In a single column, dashes may be a value. */
  private isRuled({ cells, line }: TextRecord): boolean {
    const { layout, profiles } = this.job;
    if (layout?.header?.line === line - 1) return isUnderline(cells);
    return layout !== undefined && profiles.length > 1 && !/^[a-z\d]/i.test(cells[0]) && isRule(cells);
  }

  private isSubtotal(record: TextRecord, next: TextRecord | undefined): boolean {
    const verdict = this.subtotals?.judge(record.cells, next?.cells) ?? 'row';
    if (verdict !== 'row') this.noteOdd(verdict, record);
    else if (record === this.lastTotal) this.noteOdd('doubtful', record);
    return verdict === 'total';
  }

  private noteOdd(kind: keyof typeof ODD_LINES, record: TextRecord): void {
    const noted = this.odd.get(kind) ?? { first: record, lines: [] };
    noted.lines.push(record.line);
    this.odd.set(kind, noted);
  }

  private checkQuotes({ cells, line }: TextRecord, next: TextRecord | undefined): void {
    const { delimiter, profiles, notes, file } = this.job;
    if (!delimiter || next?.line === line + 1 || this.strayQuotes >= MAX_QUOTE_WARNINGS) return;
    // Two stray quotes in different columns leave a row of another width, which `badRows: skip` would count as one.
    const isRagged = cells.length !== profiles.length && cells.some((cell) => cell.includes('\n'));
    if (!isRagged && !swallowsRows(cells, delimiter)) return;
    this.strayQuotes++;
    raise(notes, dataFinding('data.stray-quote', strayQuoteMessage(file, line), { subject: file }));
  }

  private write({ cells, line, isQuoted }: TextRecord): void {
    const { profiles, file, layout, respell } = this.job;
    const place = { file, line };
    let text = '';
    for (let column = 0; column < profiles.length; column++) {
      const bare = layout && cells[column].startsWith('="') ? cells[column].replace(TEXT_FORMULA, '$1') : cells[column];
      const cell = respell?.[column]?.(bare) ?? bare;
      const trimmed = unpadded(cell);
      const quoted = trimmed.length < cell.length && isQuoted(cell);
      profiles[column].add(cell, quoted, place);
      if (!profiles[column].isText) profiles[column].sample.offer(1, () => cell);
      const value = quoted ? cell : trimmed;
      text += `${column ? ',' : ''}${quoted || /[",\r\n\ufeff]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value}`;
    }
    if (text.length > MAX_ROW_BYTES) throw rowTooLong(file, line);
    this.lines.push(`${text || '""'}\n`);
    this.rows++;
  }

  leaveOut(label: CountLabel): void {
    this.leftOut.set(label, (this.leftOut.get(label) ?? 0) + 1);
  }

  private ragged({ cells, line }: TextRecord): AssayError {
    const { profiles, file, layout } = this.job;
    if (layout?.isNameShort) {
      const message = `The header is one name short: it has ${profiles.length}, and the rows have ${cells.length} fields.`;
      const hint =
        'If they start with row names, as R writes them, add a name to the header, or set `header: false`, ' +
        `\`skip: ${layout.header?.line}\` and \`columns\`. Otherwise put quotes around values that hold the delimiter.`;
      return new AssayError('INVALID_DATA', message, { file, line, hint });
    }
    const isShort = cells.length < profiles.length;
    const fault = isShort
      ? `it ends before column "${profiles[cells.length].name}"`
      : `${shown(cells[profiles.length])} comes after the last column, "${profiles[profiles.length - 1].name}"`;
    const message = `This row has ${counted(cells.length, 'field')} where the table has ${profiles.length}: ${fault}.`;
    const cause = isShort ? 'Check that the file is complete' : 'Put quotes around a value that holds the delimiter';
    const ending =
      layout && filledCells(cells).every(isWord)
        ? ` If the table ends above this line, set \`lastLine: ${line - 1}\`.`
        : '';
    const hint = `${cause}, or leave out such rows with \`badRows: skip\`.${ending}`;
    return new AssayError('INVALID_DATA', message, { file, line, hint });
  }
}

const isSame = (cells: readonly string[], header: readonly string[]): boolean =>
  cells.length === header.length && cells.every((cell, at) => cell === header[at] || cell === `\ufeff${header[at]}`);

/**
 * Writes the table's rows as plain CSV with no header, and adds each value to its column's profile. Returns the row
 * count.
 */
export async function tidy(
  batches: AsyncIterable<TextRecord[]> | Iterable<TextRecord[]>,
  job: TidyJob,
): Promise<number> {
  const { layout, profiles, file, notes } = job;
  const tidier = new Tidier(job);
  let toSkip = layout ? layout.skipped + (layout.header ? 1 : 0) : 0;
  const watch = layout && profiles.length > 1 && !layout.lastLine ? new TableWatch(layout, profiles) : undefined;
  /** The latest records, which may yet turn out to be notes. The first `watched` of them start no table. */
  const last: TextRecord[] = [];
  let watched = 0;
  let hasEnded = false;
  const watchUpTo = (end: number): void => {
    for (; watch && !hasEnded && watched < end; watched++) {
      const further = watch.see(last[watched], () => last.slice(watched + 1));
      if (!further) continue;
      if (!further.isCertain) throw doubtfulTable(further, file);
      raise(notes, dataFinding('data.several-tables', furtherTableMessage(further, file), { subject: file }));
      for (const record of last.splice(last.findIndex(({ line }) => line > further.lastLine)))
        if (hasContent(record)) tidier.leaveOut(LEFT_OUT.furtherTables);
      hasEnded = true;
    }
  };
  const target = openSync(job.target, 'w');
  try {
    for await (const batch of batches) {
      for (const record of batch) {
        if (toSkip-- > 0) continue;
        const isEmpty = !hasContent(record);
        if (hasEnded || record.line > (layout?.lastLine ?? record.line)) {
          if (!isEmpty) tidier.leaveOut(hasEnded ? LEFT_OUT.furtherTables : LEFT_OUT.under);
          continue;
        }
        // Consecutive empty rows take one place in `last`, so that they do not push a footer out of it.
        if (isEmpty && layout && profiles.length > 1 && last.length > 0 && !hasContent(last[last.length - 1])) {
          tidier.leaveOut(LEFT_OUT.empty);
          continue;
        }
        last.push(record);
        watchUpTo(last.length - LINES_AHEAD);
        if (last.length > MAX_FOOTER_RECORDS) {
          tidier.add(last.shift() as TextRecord, last[0]);
          watched--;
        }
      }
      writeFileSync(target, tidier.take());
    }
    watchUpTo(last.length);
    tidier.end(last);
    writeFileSync(target, tidier.take());
  } finally {
    closeSync(target);
  }
  return tidier.rows;
}
