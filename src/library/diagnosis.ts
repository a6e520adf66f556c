import { eachRow } from '../core/table/each-row.js';
import type { Row, Table } from '../core/table/table.js';
import { slices } from '../diagnostics/errors/slices.js';
import { errors } from '../diagnostics/errors/worst-rows.js';
import { fairness } from '../diagnostics/fairness/fairness.js';
import { learningCurve } from '../diagnostics/fit/learning-curve.js';
import { rounds } from '../diagnostics/fit/rounds.js';
import { seeds } from '../diagnostics/fit/seeds.js';
import { incumbent } from '../diagnostics/review/incumbent.js';
import { segments } from '../diagnostics/review/segments.js';
import type { Outcome } from '../experiment/engine.js';
import type { Metrics } from '../metrics/metrics.js';
import { atOnce } from '../numeric/steps.js';
import { trainingScoresIn } from '../runs/store/record.js';
import type { Diagnosis } from './types/diagnosis.js';

/** Each check, by the name of its table. */
const CHECKS = { rounds, learningCurve, seeds, segments, slices, errors, fairness };

/** The tables of a decision. Their sentences are only for a report. */
const DECISION_TABLES = ['grades', 'losses', 'profit', 'swaps'];

function rowsOf(table: Table): Row[] {
  const rows: Row[] = [];
  atOnce(eachRow(table, (row) => rows.push(row)));
  return rows;
}

/** The training scores, tables and conclusions of a run in memory. What the run lacks is left out. */
export function diagnosisOf(outcome: Outcome): Diagnosis & { trainMetrics?: Metrics } {
  const { tables, details } = outcome;
  const names = [...Object.keys(CHECKS), ...DECISION_TABLES].filter((name) => name in tables);
  const sentences = (details.checks ?? [])
    .filter(({ check }) => [...Object.values(CHECKS), incumbent].some(({ type }) => type === check))
    .flatMap(({ sections }) => sections.flatMap(({ summary = [] }) => summary))
    .filter((part) => typeof part === 'string');
  return {
    ...trainingScoresIn(outcome),
    ...Object.fromEntries(names.map((name) => [name, rowsOf(tables[name] as Table)])),
    ...(sentences.length > 0 && { diagnosis: [...new Set(sentences)] }),
  };
}
