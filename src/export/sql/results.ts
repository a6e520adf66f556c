import { type Dialect, quoteValue } from '../../core/sql.js';
import type { PointsScale } from '../../core/stage/estimator.js';
import { type Column, cellAt } from '../../core/table/table.js';
import { type Calibration, MIN_PROBABILITY } from '../../metrics/calibration.js';
import type { ClassificationBody, ClusteringBody } from '../../model/file/data.js';
import { clusterColumns } from '../../model/predict/clusters.js';
import { classColumn, defaultThreshold, scoreNames } from '../../model/predict/decision.js';
import { cases, clamp, double, piecewiseLinear, sigmoid } from './expressions.js';
import type { Query } from './query.js';

/** A column of the result. */
export interface SqlResult {
  name: string;
  sql: string;
}

const positions = (count: number): Float64Array => Float64Array.from({ length: count }, (_, position) => position);

/** The column's value in the row that `position` names. */
export function lookUp(column: Column, position: string, dialect: Dialect): SqlResult {
  const { length } = column.kind === 'text' ? column.codes : column.values;
  const isFractional = column.kind === 'number' && !column.values.every(Number.isSafeInteger);
  const branches = Array.from({ length }, (_, row) => {
    const cell = cellAt(column, row);
    return `WHEN ${row} THEN ${isFractional && cell !== null ? double(Number(cell)) : quoteValue(cell, dialect)}`;
  });
  return { name: column.name, sql: `CASE ${position} ${branches.join(' ')} END` };
}

export function calibrated(score: string, calibration: Calibration, query: Query): string {
  if (calibration.method === 'isotonic') return piecewiseLinear(score, calibration.scores, calibration.probabilities);
  const inside = (): string => query.value('inside', clamp(score, MIN_PROBABILITY, 1 - MIN_PROBABILITY));
  const logOdds = (probability: string): string => `ln(${probability} / (1e0 - ${probability}))`;
  const input = calibration.input === 'margin' ? score : logOdds(inside());
  return sigmoid(`${double(calibration.slope)} * ${input} + ${double(calibration.intercept)}`);
}

function pointsSql(probability: string, { offset, factor }: PointsScale, query: Query): string {
  // The logarithm of 0 is an error in SQL.
  const inside = query.value('odds', clamp(probability, 1e-300, 1 - Number.EPSILON / 2));
  return `${double(offset)} + ${double(factor)} * ln((1e0 - ${inside}) / ${inside})`;
}

/** As `decide` and `decisionColumns` do. */
export function classResults(
  body: ClassificationBody,
  scores: readonly string[],
  givesMargins: boolean,
  query: Query,
): SqlResult[] {
  const { classes, label, calibration, threshold, points } = body;
  const names = classColumn('prediction', positions(classes.length), classes, label);
  if (classes.length !== 2) {
    const each = scoreNames(classes, !givesMargins).map((name, k) => ({ name, sql: scores[k] }));
    return [lookUp(names, query.positionOf('greatest', scores), query.dialect), ...each];
  }
  const raw = scores[scores.length - 1];
  const positive = calibration ? query.value('calibration', calibrated(raw, calibration, query)) : raw;
  const isProbability = !givesMargins || calibration !== undefined;
  const position = cases([[`${positive} > ${double(threshold ?? defaultThreshold(isProbability))}`, '1']], '0');
  return [
    lookUp(names, query.value('class', position), query.dialect),
    { name: scoreNames(classes, isProbability)[0], sql: positive },
    ...(points ? [{ name: 'points', sql: pointsSql(raw, points, query) }] : []),
  ];
}

export const clusterResults = (body: ClusteringBody, cluster: string, dialect: Dialect): SqlResult[] =>
  clusterColumns(positions(body.ranks.length), body).map((column) => lookUp(column, cluster, dialect));
