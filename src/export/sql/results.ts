// The prediction columns, as SQL.

import { type Dialect, quoteValue } from '../../core/sql.js';
import { type Column, jsonAt } from '../../core/table/table.js';
import { choicesOf, type PredictionOutput, type ScoreMath } from '../../model/predict/outputs.js';
import { compileScores } from './estimators.js';
import { cases, clamp, double, failure } from './expressions.js';
import { binValue } from './features.js';
import type { Query } from './query.js';

/** A column of the result. */
export interface SqlResult {
  name: string;
  sql: string;
}

/** SQL that gives the column's value at `position`, which is an SQL expression. */
export function lookUp(column: Column, position: string, dialect: Dialect): SqlResult {
  const { length } = column.kind === 'text' ? column.codes : column.values;
  const isFractional = column.kind === 'number' && !column.values.every(Number.isSafeInteger);
  const branches = Array.from({ length }, (_, row) => {
    const cell = jsonAt(column, row);
    return `WHEN ${row} THEN ${isFractional && cell !== null ? double(Number(cell)) : quoteValue(cell, dialect)}`;
  });
  return { name: column.name, sql: `CASE ${position} ${branches.join(' ')} END` };
}

export const sqlMath = (query: Query): ScoreMath<string> => ({
  apply: (operations, value) => compileScores(operations, [value], query)[0],
  isAbove: (value, limit) => query.value('class', cases([[`${value} > ${double(limit)}`, '1']], '0')),
  exceeds: (value, other) => query.value('class', cases([[`${value} > ${other}`, '1']], '0')),
  times: (value, other) => `(${value}) * (${other})`,
  countBelow: (edges, value) =>
    query.value(
      'position',
      binValue(
        value,
        { edges: [...edges], ties: 'below' },
        [...edges, 0].map((_, at) => `${at}`),
      ),
    ),
  notNegative: (value, message) =>
    query.value('checked', cases([[`${value} >= 0`, value]], failure(message, query.dialect))),
  positionOfGreatest: (values) => query.positionOf('greatest', values),
  negativeLogOdds(probabilities) {
    // The logarithm of 0 is an error in SQL.
    const positive = query.value(
      'odds',
      clamp(probabilities[probabilities.length - 1], 1e-300, 1 - Number.EPSILON / 2),
    );
    return `ln((1e0 - ${positive}) / ${positive})`;
  },
});

export const sqlResults = (outputs: readonly PredictionOutput<string>[], dialect: Dialect): SqlResult[] =>
  outputs.flatMap((output) =>
    'name' in output
      ? { name: output.name, sql: output.value }
      : choicesOf(output).map((column) => lookUp(column, output.position, dialect)),
  );
