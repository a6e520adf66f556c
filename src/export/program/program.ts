// ONNX, JavaScript and PMML all score a row by a straight list of simple steps on doubles. This folder translates each
// operation into such steps once, and each format says how a step is written.

import { AssayError } from '../../core/errors.js';
import type { ColumnOperations, ScoreOperations } from '../../core/stage/operations.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { Column } from '../../core/table/table.js';
import type { Folding } from '../../core/table/terms.js';
import type { Ensemble } from '../../estimators/trees/state.js';

/** The name of what an earlier step gave, or a constant. */
export type Operand = string | number;

/** The steps have ONNX's names, and follow IEEE 754. */
export type ProgramStep =
  | [name: 'Exp' | 'Log' | 'Floor' | 'Abs' | 'IsNaN' | 'Not', Operand]
  | [name: 'Add' | 'Sub' | 'Mul' | 'Div' | 'Pow' | 'Less' | 'LessOrEqual' | 'Equal' | 'Or', Operand, Operand]
  | [name: 'Where', condition: string, ifTrue: Operand, ifFalse: Operand];

/** How `bucket` or `lookup` turns the step `source` into one number for each bin. */
export type Bins = { source: { kind: Column['kind']; value: string }; blank?: number } & (
  | ColumnOperations['bucket']['columns'][number]
  | { categories: readonly string[]; values: readonly number[]; unseen: number }
);

/** Each method adds steps, and returns the names of their results. */
export interface Program {
  /** For messages. */
  readonly format: string;
  /** Text and booleans are read as text. The rest are doubles, with NaN for a blank; a time is in milliseconds. */
  input(column: ColumnSchema): string;
  step(...step: ProgramStep): string;
  itemAt(items: ArrayLike<number>, position: string): string;
  /** How many of the ascending numbers are below the value. For NaN it is 0. */
  countBelow(ascending: ArrayLike<number>, value: string): string;
  /**
   * The position of a text, with or without its padding. An unseen text gives the number of categories, and a blank
   * gives NaN.
   */
  categoryOf(text: string, categories: readonly string[]): string;
  /** Says which bins a step stands for, to a format that can write them as a table. */
  binned?(value: string, bins: Bins): void;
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

/** Adds the terms from left to right. */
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
