import { type Steps, stepsOf } from '../../numeric/steps.js';
import { delimiterNamed } from '../delimiters.js';
import type { SourceOptions } from '../option-schemas.js';
import { findLayout, hasContent, isRule, isValue, type Layout, type LayoutHints } from './layout.js';
import { type CsvDialect, parseHead, type TextRecord, WHITESPACE } from './records.js';

/** If two fit equally well, the earlier one is chosen. Hive uses U+0001. */
const DELIMITERS = ['\t', '\u0001', ';', ',', '|', '，', ' ', WHITESPACE];
const HEAD_RECORDS = 60;
/** A delimiter that no file uses, so that the values of a single column may hold the usual ones. */
export const ONE_COLUMN = '\u001f';

const isSpace = (delimiter: string): boolean => delimiter === ' ' || delimiter === WHITESPACE;
/** The fit of spaces is multiplied by `SPACE_WEIGHT`. No delimiter's fit is above `BEST_FIT`. */
const [SPACE_WEIGHT, BEST_FIT] = [0.7, 3.6];

export interface TextShape {
  dialect: CsvDialect;
  layout: Layout;
  /** The file's first records. */
  records: TextRecord[];
}

function dialectOf(text: string, delimiter: string, quote: string): CsvDialect {
  // If `\"` is followed by anything but the end of a field or another quote, the backslash must be an escape.
  const escapes = [...text.matchAll(/\\"(.?)/g)].some(([, next]) => !['', '"', delimiter[0]].includes(next));
  return {
    delimiter,
    quote,
    escape: escapes && quote === '"' ? '\\' : quote || '"',
    spacedQuotes: !isSpace(delimiter) && delimiter !== '\t' && quote !== '' && opensAfterSpace(text, delimiter, quote),
  };
}

function opensAfterSpace(text: string, delimiter: string, quote: string): boolean {
  const outsideQuotes = text
    .split(quote)
    .slice(0, -1)
    .filter((_, index) => index % 2 === 0);
  return outsideQuotes.some((piece) => piece.endsWith(' ') && piece.trimEnd().endsWith(delimiter));
}

/** Higher is better; zero means that the delimiter does not make a table of this text. */
function fitOf({ dialect, layout, records }: TextShape): number {
  const rows = records
    .slice(layout.skipped)
    .filter((record) => hasContent(record) && !isRule(record.cells) && record.line <= (layout.lastLine ?? record.line));
  if (layout.rowNames) rows[0] = layout.header as TextRecord;
  if (layout.width < 2) return 0;
  const regular = rows.filter(
    ({ cells }) => cells.length - layout.width === 0 || (layout.trailing && cells.length === layout.width + 1),
  );
  const share = regular.length / rows.length;
  const typed = layout.typed.filter(Boolean).length / layout.width;
  const bySpace = isSpace(dialect.delimiter);
  // Names and sentences have spaces too.
  if (bySpace && (typed === 0 || share < 0.8 || rows.every((row, at) => at === 0 || isValue(row.cells.join(' ')))))
    return 0;
  if (!layout.header && rows[0].cells.length === 1) return 0;
  const blank = rows.flatMap(({ cells }) => cells).filter((cell) => cell === '').length / rows.length / layout.width;
  return (
    (bySpace ? SPACE_WEIGHT - blank : 1) *
    (2 * share + typed + (layout.header ? 0.5 : 0) + 0.1 * (1 - 1 / layout.width))
  );
}

/** Finds how the text is delimited, and where its table lies, by parsing its start with each delimiter. */
export function* detectShape(
  head: Buffer,
  whole: boolean,
  source: SourceOptions,
  hints: LayoutHints,
): Steps<TextShape> {
  const text = head.toString('utf8', 0, 2 ** 16);
  const declared = /^\ufeff?"?sep=(.)"?[\r\n]/i.exec(text)?.[1];
  function* shapeWith(delimiter: string): Steps<TextShape> {
    yield;
    const dialect = dialectOf(text, delimiter, source.quote ?? '"');
    const records = parseHead(head, whole, dialect, HEAD_RECORDS + (hints.skip ?? 0));
    if (declared && records[0]) records[0].cells = [];
    yield;
    return { dialect, records, layout: yield* stepsOf(findLayout, [records, hints]) };
  }
  const given = source.delimiter === undefined ? declared : delimiterNamed(source.delimiter);
  if (given !== undefined && given !== ' ') return yield* shapeWith(given);
  const present = DELIMITERS.filter((delimiter) => text.includes(delimiter === WHITESPACE ? ' ' : delimiter));
  let best: { shape: TextShape; fit: number } | undefined;
  for (const delimiter of given ? [' ', WHITESPACE] : present) {
    if (isSpace(delimiter) && (best?.fit ?? 0) >= SPACE_WEIGHT * BEST_FIT) break;
    const shape = yield* shapeWith(delimiter);
    const fit = fitOf(shape);
    if (fit > (best?.fit ?? 0)) best = { shape, fit };
  }
  return best?.shape ?? (yield* shapeWith(given ?? ONE_COLUMN));
}
