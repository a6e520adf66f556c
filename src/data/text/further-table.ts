// Finds where a report goes on with another table.
import { AssayError } from '../../core/errors.js';
import { shown, unpadded } from '../values/cells.js';
import type { TextColumnProfile } from '../values/profile.js';
import { mayBeSectionTitle } from './footer.js';
import { hasContent, headsRows, isComment, isRule, isWord, type Layout } from './layout.js';
import { filledCells, type TextRecord } from './records.js';

export interface FurtherTable {
  header: TextRecord;
  /** The last line of the first table. */
  lastLine: number;
  /** It has another number of fields, so its lines cannot be rows of the first table. */
  isCertain: boolean;
}

/** Watches a file's records for a header that follows an empty line, a rule or a title. */
export class TableWatch {
  private rows = 0;
  private gaps = 0;
  private lastLine = 0;
  private isApart = false;

  constructor(
    private readonly layout: Layout,
    private readonly profiles: readonly TextColumnProfile[],
  ) {}

  /** `below` gives the records after this one. */
  see(record: TextRecord, below: () => readonly TextRecord[]): FurtherTable | undefined {
    const { cells, line } = record;
    const isTitle = (this.isApart || cells.length === 1) && mayBeSectionTitle(cells);
    if (
      !hasContent(record) ||
      isTitle ||
      (isComment(record) && cells.length < this.layout.width) ||
      (!/^[a-z\d]/i.test(cells[0]) && isRule(cells))
    ) {
      this.isApart = true;
      return undefined;
    }
    // In a file that has an empty line after every row, one more means nothing.
    const mayStart = this.isApart && this.rows > 0 && this.gaps <= this.rows / 3 + 1;
    if (mayStart && this.isOtherHeader(record, below()))
      return {
        header: record,
        lastLine: this.lastLine,
        isCertain: cells.length !== this.layout.width && !this.layout.trailing,
      };
    this.gaps += Number(this.isApart);
    [this.rows, this.lastLine, this.isApart] = [this.rows + 1, line, false];
    return undefined;
  }

  private isOtherHeader(record: TextRecord, below: readonly TextRecord[]): boolean {
    const { header, typed, width } = this.layout;
    const { cells } = record;
    const next = below.find((other) => hasContent(other) && !isRule(other.cells));
    if (!header || filledCells(cells).join() === filledCells(header.cells).join() || !headsRows(record, next))
      return false;
    const isOutOfPlace = ({ rule }: TextColumnProfile, column: number): boolean =>
      typed[column] && isWord(cells[column]) && rule.type !== 'text' && !rule.blanks?.includes(unpadded(cells[column]));
    return cells.length !== width || this.profiles.some(isOutOfPlace);
  }
}

const namesOf = ({ cells }: TextRecord): string => shown(filledCells(cells).join(', '));

export const furtherTableMessage = ({ header }: FurtherTable, file: string): string =>
  `A second table starts on line ${header.line} of ${file}, with the header ${namesOf(header)}. ` +
  `Only the first table is read. To read the second, set \`skip: ${header.line - 1}\`.`;

export const tableAboveMessage = ({ header, lastLine }: NonNullable<Layout['tableAbove']>, file: string): string =>
  `Another table starts on line ${header.line} of ${file}, with the header ${namesOf(header)}, and is left out. ` +
  `To read it in place of the one under it, set \`skip: ${header.line - 1}\` and \`lastLine: ${lastLine}\`.`;

/** Its lines could also be rows, so they are neither dropped nor read. */
export const doubtfulTable = ({ header, lastLine }: FurtherTable, file: string): AssayError =>
  new AssayError('AMBIGUOUS_DATA', `A second table seems to start here, with the header ${namesOf(header)}.`, {
    file,
    line: header.line,
    hint:
      `Set the data's \`lastLine: ${lastLine}\` to read the first table, or \`skip: ${header.line - 1}\` to read the second. ` +
      'If this line is a row, remove the empty line above it.',
  });
