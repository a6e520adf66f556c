import type { ColumnProfile } from '../values/profile.js';
import { Blocks, type PlainText } from './blocks.js';

/** Shows a profile the values of its column that could change its type. False at a header that stands again. */
function showColumn(blocks: Blocks, column: number, profile: ColumnProfile, { file, header }: PlainText): boolean {
  const place = { file, line: 0 };
  for (let row = 0; ; row++) {
    row = blocks.nextUnusual(column, row, profile.quiet);
    if (row === blocks.rows) return true;
    const value = blocks.valueAt(row, column);
    const mayBeName = !profile.isText && profile.rule.type !== 'text' && (column === 0 || profile.numbers.seen);
    if (value === header?.[column] && mayBeName) return false;
    place.line = blocks.lineOf(row);
    profile.add(value, blocks.isQuoted(row, column), place);
  }
}

/**
 * Checks that a file is plain CSV, which can be read as it stands, and shows the profiles every value that could
 * change a column's type. Gives undefined for a file that must be tidied first.
 */
export function scanPlainText(
  text: PlainText,
  profiles: readonly ColumnProfile[],
): { rows: number; emptyRows: number } | undefined {
  const blocks = new Blocks(text);
  let rows = 0;
  for (const count of blocks) {
    if (!profiles.every((profile, column) => showColumn(blocks, column, profile, text))) return undefined;
    rows += count;
  }
  const { isIrregular, emptyRows } = blocks;
  // DuckDB would take the empty lines of a single column for blanks.
  return isIrregular || (emptyRows > 0 && text.width === 1) ? undefined : { rows, emptyRows };
}
