import { runApart } from '../../numeric/parallel.js';
import { atOnce, inTurns, type Steps } from '../../numeric/steps.js';
import { readBytes } from '../bytes.js';
import { Dictionary } from '../dictionary.js';
import { isBlankWord } from '../values/cells.js';
import type { TextColumnProfile } from '../values/profile.js';
import { Blocks, type PlainText } from './blocks.js';
import { mayBeSectionTitle } from './footer.js';
import { isRule, isValue } from './layout.js';
import { swallowsRows } from './stray-quote.js';
import { isTotalLabel, signsOfTotal } from './subtotals.js';

/** Whole rows of a file, which can be read without those before them. */
export interface ByteRange {
  offset: number;
  end: number;
  rows: number;
}

export interface Scan {
  ranges: ByteRange[];
  emptyRows: number;
  /** The line after the last, as far as this thread counted. */
  line: number;
}

const RANGE_BYTES = 2 ** 22;
/** A smaller file is read in less time than a thread takes to start. */
export const WORTH_THREADS_BYTES = 2 ** 26;
const SEARCHED_BYTES = 2 ** 16;
/** Tidying a smaller file is quick, so any sign of a total is enough to tidy it. */
export const SMALL_BYTES = 2 ** 20;
/** In a larger file, about this many rows are sampled. */
const SAMPLED_ROWS = 500;
/** After this many rows that span several lines, the line breaks are assumed to be intended. */
const MAX_LONG_ROWS = 1000;

/** Walks plain CSV for as long as `accepts` takes each block. Undefined if it stops early. */
function* walk(text: PlainText, accepts: (blocks: Blocks) => boolean): Steps<Scan | undefined> {
  const blocks = new Blocks(text);
  const ranges = [{ offset: text.offset, end: text.offset, rows: 0 }];
  let longRows = 0;
  for (const rows of blocks) {
    yield;
    if (!accepts(blocks)) return undefined;
    const hasLongRows = blocks.lineOf(rows) - blocks.line > rows;
    for (let row = 0; hasLongRows && row < rows && longRows < MAX_LONG_ROWS; row++) {
      if (blocks.lineOf(row + 1) - blocks.lineOf(row) === 1) continue;
      if (swallowsRows(blocks.cellsAt(row), text.delimiter)) return undefined;
      longRows++;
    }
    let last = ranges[ranges.length - 1];
    if (last.end - last.offset > RANGE_BYTES) {
      last = { offset: last.end, end: last.end, rows: 0 };
      ranges.push(last);
    }
    last.end = blocks.end;
    last.rows += rows;
  }
  const { isIrregular, emptyRows, line } = blocks;
  // DuckDB would read the empty lines of a single column as blanks.
  return isIrregular || (emptyRows > 0 && text.width === 1) ? undefined : { ranges, emptyRows, line };
}

/** Runs on another thread. Scans text, and returns undefined at a value of a kind that its column has not seen. */
export const scanUsualText = ({ text, knownKinds }: { text: PlainText; knownKinds: number[] }): Scan | undefined =>
  atOnce(
    walk(text, (blocks) => knownKinds.every((kinds, column) => blocks.nextUnusual(column, 0, kinds) === blocks.rows)),
  );

function mayBeTotal(blocks: Blocks, row: number, { end }: PlainText): boolean {
  const signs = signsOfTotal(blocks.cellsAt(row), blocks.cellsAt(row > 0 ? row - 1 : Math.min(1, blocks.rows - 1)));
  return signs !== undefined && (end < SMALL_BYTES || signs.namesGroupAbove || signs.hasGap);
}

/** For a word in a column of numbers. A second table's header has no values, and neither has the line above it. */
function mayNotBeRow(blocks: Blocks, row: number, value: string): boolean {
  if (isBlankWord(value)) return false;
  const cells = blocks.cellsAt(row);
  if (isRule(cells)) return true;
  return !cells.some(isValue) && (row === 0 || !blocks.cellsAt(row - 1).some(isValue));
}

/**
 * Returns a function that adds a block's values to a column's profile, skipping those that cannot change its type. The
 * function returns false at a row that may not be data: a repeated header, a total or a title.
 */
function feederOf(column: number, profile: TextColumnProfile, text: PlainText): (blocks: Blocks) => boolean {
  const { file, header, offset, end } = text;
  const place = { file, line: 0 };
  const mayHoldTitles = column === 0 && text.typed[0] && text.width > 2;
  // Days repeat, and recognising one by its bytes is much quicker than making its string.
  const days = new Dictionary();
  return (blocks) => {
    if (!profile.isText) {
      if (end > SMALL_BYTES && blocks.line === text.line)
        profile.sample.thin((blocks.rows * end) / (blocks.end - offset) / SAMPLED_ROWS);
      profile.sample.offer(blocks.rows, (row) => blocks.decode(row, column));
    }
    const keys = profile.first.date && !profile.isText ? blocks.textKeys(column) : undefined;
    for (let row = 0; ; row++) {
      row = blocks.nextUnusual(column, row, profile.knownKinds);
      if (row === blocks.rows) return true;
      const at = 4 * row;
      if (keys && days.find(keys[at], keys[at + 1], keys[at + 2], keys[at + 3]) >= 0) continue;
      const value = blocks.valueAt(row, column);
      const mayBeName = !profile.isText && profile.rule.type !== 'text' && (column === 0 || profile.numbers.seen);
      if (value === header?.[column] && mayBeName) return false;
      if (isTotalLabel(value) && (text.typed[column] || mayBeTotal(blocks, row, text))) return false;
      if (mayHoldTitles && !blocks.valueAt(row, 1) && mayBeSectionTitle(blocks.cellsAt(row))) return false;
      if (mayBeName && text.typed[column] && text.width > 1 && !/\d/.test(value) && mayNotBeRow(blocks, row, value))
        return false;
      place.line = blocks.lineOf(row);
      profile.add(value, blocks.isQuoted(row, column), place);
      if (keys && profile.knowsDate(value)) days.add(keys[at], keys[at + 1], keys[at + 2], keys[at + 3], value);
    }
  };
}

/** The start of a row near this share of the way through the text, unless there are quotes or empty lines. */
function rowNear({ path, offset, end }: PlainText, share: number): number | undefined {
  const position = offset + Math.floor((end - offset) * share);
  const bytes = readBytes(path, position, SEARCHED_BYTES);
  const lineEnd = bytes.indexOf('\n', SEARCHED_BYTES / 2);
  const isPlain = lineEnd >= 0 && !/"|\n\r?\n/.test(bytes.toString('latin1'));
  return isPlain ? position + lineEnd + 1 : undefined;
}

/**
 * Checks that a file is plain CSV that needs no cleaning, and adds to the profiles every value that could change a
 * column's type. Returns undefined for a file that must be tidied first.
 */
export async function scanPlainText(
  text: PlainText,
  profiles: readonly TextColumnProfile[],
  threads: number,
): Promise<Scan | undefined> {
  const feeders = profiles.map((profile, column) => feederOf(column, profile, text));
  const scan = (part: Partial<PlainText>): Promise<Scan | undefined> =>
    inTurns(walk({ ...text, ...part }, (blocks) => feeders.every((feed) => feed(blocks))));
  const [early, middle] =
    threads > 1 && text.end > WORTH_THREADS_BYTES ? [0.05, 0.55].map((at) => rowNear(text, at)) : [];
  if (early === undefined || middle === undefined) return scan({});

  // Once the first rows have shown what is usual, another thread checks that the last ones hold nothing else.
  const first = await scan({ end: early });
  if (!first) return undefined;
  const job = { text: { ...text, offset: middle }, knownKinds: profiles.map(({ knownKinds }) => knownKinds) };
  const { result } = await runApart('scanUsualText', scanUsualText, job, threads);
  const second = await scan({ offset: early, end: middle, line: first.line });
  const last = second && ((await result) ?? (await scan({ offset: middle, line: second.line })));
  if (!second || !last) return undefined;
  return { ...last, ranges: [first, second, last].flatMap(({ ranges }) => ranges) };
}
