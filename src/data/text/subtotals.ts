import { unpadded } from '../values/cells.js';
import { numberOf } from '../values/numbers.js';
import { isValue, type Layout } from './layout.js';

// kernels/csv.ts recognises these words by their first or last bytes, so keep the two in step.
const WORD = '(?:grand |sub[- ]?|sous-)?tota(?:ls?|le|al)|(?:zwischen|gesamt)?summe|gesamt|(?:gesamt)?ergebnis';
const CHINESE = '合计|总计|合計|總計|小计|小計|汇总';
const LABEL = new RegExp(
  `^(?:(?:${WORD}|${CHINESE})|(?:${WORD})(?: for| of)?[ :-]+(.+?)|(.+?)[ -]+(?:${WORD})|(.+?) ?(?:${CHINESE}))\\s*[:：]?$`,
  'i',
);
const MAY_BE_LABEL = /tota|summe|gesamt|ergebnis|[计計总]/i;
const MEAN_LABEL = /^(?:average|avg\.?|mean|mittelwert|durchschnitt|moyenne|平均[值数]?)\s*[:：]?$/i;
/** How many cells of earlier rows are kept for adding up. */
const MAX_KEPT_CELLS = 2 ** 17;
const MAX_SECTIONS = 50;

export const isTotalLabel = (cell: string): boolean => MAY_BE_LABEL.test(cell) && LABEL.test(unpadded(cell));

export const isMeanLabel = (cell: string): boolean => MEAN_LABEL.test(unpadded(cell));

interface Signs {
  /** The label's column. */
  at: number;
  /** The group that the label names, such as `East` in `East Total`. */
  group?: string;
  /** True if the row above belongs to that group. */
  namesGroupAbove: boolean;
  /** A cell is empty where the row above has a word. */
  hasGap: boolean;
}

/** A row looks like a total if it has a label such as `Total`, followed only by numbers or dates. */
export function signsOfTotal(row: readonly string[], rowAbove: readonly string[] = []): Signs | undefined {
  const at = row.findIndex(isTotalLabel);
  if (at < 0) return undefined;
  const [cells, above] = [row.map(unpadded), rowAbove.map(unpadded)];
  const after = cells.slice(at + 1).filter((cell) => cell !== '' && !isTotalLabel(cell));
  if (after.length === 0 || !after.every(isValue)) return undefined;
  const group = LABEL.exec(cells[at])?.slice(1).find(Boolean);
  const hasGap = above.some((cell, column) => cells[column] === '' && cell !== '' && !isValue(cell));
  return { at, group, namesGroupAbove: group !== undefined && above.includes(group), hasGap };
}

export type TotalVerdict = 'total' | 'doubtful' | 'row';

/** Distinguishes subtotals from rows, by their labels and by whether they add up the rows above them. */
export class Subtotals {
  /** The rows since each earlier total or title. */
  private sections: (readonly string[])[][] = [[]];
  private keptCells = 0;
  private above: readonly string[] = [];
  /** The first row of the last section. */
  private groupsAbove: readonly string[] = [];

  constructor(private readonly layout: Layout) {}

  startSection(): void {
    if (this.sections[this.sections.length - 1].length > 0) this.sections.push([]);
  }

  /** `below` is the next row, if any. */
  judge(cells: readonly string[], below: readonly string[] | undefined): TotalVerdict {
    const verdict = this.verdictOn(cells, below);
    if (verdict !== 'row') this.startSection();
    else {
      this.keptCells += cells.length;
      if (this.keptCells > MAX_KEPT_CELLS) [this.sections, this.keptCells] = [[[]], 0];
      const section = this.sections[this.sections.length - 1];
      if (section.push(cells) === 1) this.groupsAbove = cells;
      this.above = cells;
    }
    return verdict;
  }

  private verdictOn(cells: readonly string[], below: readonly string[] | undefined): TotalVerdict {
    const signs = signsOfTotal(cells, this.above);
    // "Average" is a common grade too, so only the arithmetic can decide.
    if (!signs && isMeanLabel(cells[0])) return this.shareAddingUp(cells, 0, 3, 'mean') === 1 ? 'doubtful' : 'row';
    if (!signs) {
      const isUnlabelled = !below && cells[0] === '' && this.above[0] && cells.every((cell) => !cell || isValue(cell));
      return isUnlabelled && this.shareAddingUp(cells, 0, 2) === 1 ? 'doubtful' : 'row';
    }
    const { at, group, hasGap } = signs;
    // A pivot table names a group only in its first row.
    const namesGroupAbove = signs.namesGroupAbove || (group !== undefined && this.groupsAbove.includes(group));
    const share = this.shareAddingUp(cells, at, namesGroupAbove || !group ? 1 : 2);
    if (this.layout.typed[at] || (namesGroupAbove && hasGap) || ((namesGroupAbove || hasGap) && share >= 0.5))
      return 'total';
    const heads = below && signsOfTotal(cells, below);
    if (heads?.hasGap && (heads.namesGroupAbove || !group)) return 'doubtful';
    return (group ? share === 1 : hasGap || share >= 0.5) ? 'doubtful' : 'row';
  }

  /**
   * The share of the row's numbers, after column `at`, that equal the sum or mean of the latest sections. Those must
   * have at least `minRows` rows.
   */
  private shareAddingUp(cells: readonly string[], at: number, minRows: number, as: 'sum' | 'mean' = 'sum'): number {
    const columns = cells.flatMap((cell, column) => (column > at && isValue(cell) ? column : []));
    let best = 0;
    for (const mark of ['.', ','] as const) {
      const read = (row: readonly string[], column: number): number => numberOf(unpadded(row[column]), mark) || 0;
      const sums = columns.map(() => 0);
      let rows = 0;
      for (const section of this.sections.slice(-MAX_SECTIONS).reverse()) {
        for (const row of section) for (const [k, column] of columns.entries()) sums[k] += read(row, column);
        rows += section.length;
        // Each row may have been rounded to cents.
        const times = as === 'mean' ? rows : 1;
        const equal = columns.filter((column, k) => Math.abs(sums[k] - times * read(cells, column)) <= 0.005 * rows);
        if (rows >= minRows && equal.some((column) => read(cells, column) !== 0))
          best = Math.max(best, equal.length / columns.length);
        if (best === 1) return best;
      }
    }
    return best;
  }
}
