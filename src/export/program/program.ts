// ONNX and JavaScript both score a row by a straight list of simple steps on doubles. This folder translates each
// operation into such steps once, and each format says how a step is written.

import { AssayError } from '../../core/errors.js';
import type { ScoreOperations } from '../../core/stage/operations.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { Folding } from '../../core/table/terms.js';
import type { Ensemble } from '../../estimators/trees/state.js';

/** The name of what an earlier step gave, or a constant. */
export type Operand = string | number;

/** Named as ONNX names them, and with the meaning that IEEE 754 gives them. */
export type ProgramStep =
  | [name: 'Exp' | 'Log' | 'Floor' | 'Abs' | 'IsNaN' | 'Not', Operand]
  | [name: 'Add' | 'Sub' | 'Mul' | 'Div' | 'Pow' | 'Less' | 'LessOrEqual' | 'Equal' | 'Or', Operand, Operand]
  | [name: 'Where', condition: string, ifTrue: Operand, ifFalse: Operand];

/** Each method adds steps, and names what they give. */
export interface Program {
  /** For messages. */
  readonly format: string;
  /** Text for a column of text or booleans; else a double, which for a time counts milliseconds, with NaN for a blank. */
  input(column: ColumnSchema): string;
  step(...step: ProgramStep): string;
  itemAt(items: ArrayLike<number>, position: string): string;
  /** How many of the ascending numbers are below the value. None is below NaN. */
  countBelow(ascending: ArrayLike<number>, value: string): string;
  /** The position of a text, or else of that text without padding. Unseen, it is their number; blank, NaN. */
  categoryOf(text: string, categories: readonly string[]): string;
  /** For each term, 1 or 0: see the operation `terms`. */
  findTerms(text: string, terms: readonly string[], folding: Folding): string[];
  linear(operation: ScoreOperations['linear'], values: readonly string[]): string[];
  trees(ensemble: Ensemble, values: readonly string[]): string[];
  /** Scoring fails with this message where the condition holds. */
  failIf(condition: string, message: string): void;
}

export const cannotWrite = (what: string, { format }: Pick<Program, 'format'>, hint?: string): AssayError =>
  new AssayError('UNSUPPORTED', `${what} cannot be written as ${format}.`, {
    hint: hint ?? 'Score with `assay predict` or `assay serve`.',
  });

/** Of the first term, and each further one, from the left. */
export const sumOf = (terms: readonly string[], program: Program): string =>
  terms.reduce((total, term) => program.step('Add', total, term));

/** NaN stays NaN. */
export function clamp(value: string, low: number, high: number, program: Program): string {
  const raised = program.step('Where', program.step('Less', value, low), low, value);
  return program.step('Where', program.step('Less', high, raised), high, raised);
}

export const oneIf = (condition: string, program: Program): string => program.step('Where', condition, 1, 0);

/** The greatest or least of the values, and the position of the first that equals it. */
export function extremeOf(
  which: 'greatest' | 'least',
  values: readonly string[],
  program: Program,
): { value: string; position: string } {
  let [value] = values;
  let position = program.step('Where', program.step('IsNaN', value), 0, 0);
  for (let at = 1; at < values.length; at++) {
    const next = values[at];
    const wins = which === 'least' ? program.step('Less', next, value) : program.step('Less', value, next);
    value = program.step('Where', wins, next, value);
    position = program.step('Where', wins, at, position);
  }
  return { value, position };
}
