// The prediction columns, as steps of a program.
import { cellAt, type GivenValue, valueAt } from '../../core/table/table.js';
import { choicesOf, type PredictionOutput, type ScoreMath } from '../../model/predict/outputs.js';
import type { NamedValue } from './columns.js';
import { extremeOf, oneIf, type Program } from './program.js';
import { writeScores } from './scores.js';

export interface ProgramResult extends NamedValue {
  /** If given, the value is a position in this list. */
  choices?: (string | number | null)[];
  /** The same choices as a program gets them, with booleans and bigints. */
  values?: GivenValue[];
  /** A name shared by the scores of three classes or more. */
  group?: string;
  mayBeBlank?: boolean;
}

/** `logOdds` are those of the positive class, where the estimator gives them. */
export const programMath = (program: Program, logOdds?: string): ScoreMath<string> => ({
  apply: (operations, value) => writeScores(operations, [value], program)[0],
  isAbove: (value, limit) => oneIf(program.step('Less', limit, value), program),
  exceeds: (value, other) => oneIf(program.step('Less', other, value), program),
  times: (value, other) => program.step('Mul', value, other),
  countBelow: (ascending, value) => program.countBelow(ascending, value),
  notNegative(value, message) {
    program.failIf(program.step('Not', program.step('LessOrEqual', 0, value)), message);
    return value;
  },
  positionOfGreatest: (values) => extremeOf('greatest', values, program).position,
  negativeLogOdds(probabilities) {
    // A probability near 1 has lost the digits of its odds.
    if (logOdds !== undefined) return program.step('Mul', logOdds, -1);
    const positive = probabilities[probabilities.length - 1];
    return program.step('Log', program.step('Div', program.step('Sub', 1, positive), positive));
  },
});

/**
 * ONNX and PMML cannot give an output the name of an input. Loan files often have a `grade` of their own, so the model's
 * is then called `predicted_grade`. Any other such pair is refused.
 */
export const withGradeApart = (
  results: readonly ProgramResult[],
  inputs: readonly { name: string }[],
): ProgramResult[] =>
  results.map((result) =>
    result.name === 'grade' && inputs.some(({ name }) => name === 'grade')
      ? { ...result, name: 'predicted_grade' }
      : result,
  );

export const programResults = (outputs: readonly PredictionOutput<string>[]): ProgramResult[] =>
  outputs.flatMap((output): ProgramResult[] =>
    'name' in output
      ? [output]
      : choicesOf(output).map((column) => ({
          name: column.name,
          value: output.position,
          choices: Array.from({ length: output.count }, (_, row) => cellAt(column, row)),
          values: Array.from({ length: output.count }, (_, row) => valueAt(column, row)),
        })),
  );
