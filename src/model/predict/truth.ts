import { spellsMissing } from '../../core/table/class-spellings.js';
import { asText, type Column, rowsWhere } from '../../core/table/table.js';

/**
 * Reads a label as text, and turns each value into a number with `numberOf`, which gives NaN for a value that the model
 * does not know. Such a value counts as blank if it spells "missing".
 */
export function truthOfText(
  label: Column,
  numberOf: (text: string) => number,
  classes: readonly string[] = [],
): { truth: Float64Array; blanks: number } {
  const { codes, levels } = asText(label);
  const values = levels.map(numberOf);
  const isMissing = levels.map((level, code) => Number.isNaN(values[code]) && spellsMissing(level, classes));
  return {
    truth: new Float64Array(codes).map((code) => values[code | 0] ?? Number.NaN),
    blanks: rowsWhere(codes.length, (row) => codes[row] < 0 || isMissing[codes[row]]).length,
  };
}
