import { type Coefficient, coefficientsOf } from '../../estimators/scorecard/describe.js';
import { scorecard } from '../../estimators/scorecard/scorecard.js';
import type { Experiment } from '../../experiment/engine.js';
import { type BinRow, cardOf, pointsTable } from '../../model/explain/points-table.js';
import { type FittedRun, scoredCheck } from '../check.js';
import { type Getters, tableFrom } from './table-from.js';

const BINS: Getters<BinRow> = {
  column: (bin) => bin.column,
  bin: (bin) => bin.bin,
  rows: (bin) => bin.rows,
  bad_rate: (bin) => bin.badRate,
  woe: (bin) => bin.woe,
  iv: (bin) => bin.iv,
  points: (bin) => bin.points,
};

const COEFFICIENTS: Getters<Coefficient> = {
  column: (term) => term.column,
  coefficient: (term) => term.coefficient,
  standard_error: (term) => term.standardError,
  z: (term) => term.z,
  p_value: (term) => term.pValue,
  vif: (term) => term.vif,
};

/** The tables that only a scorecard's run has. */
export const scorecardTables = ({ model, settings: { split } }: Experiment): string[] =>
  model?.stage.type === scorecard.type
    ? ['coefficients', ...(split?.type === 'none' ? [] : ['stability', 'stabilityBins'])]
    : [];

export const bins = scoredCheck({
  type: 'bins',
  summary:
    "Lists a two-class model's bins, with their bad rates, weights of evidence and points, and a scorecard's coefficients.",
  run(subject) {
    // A final test has the saved model as its one tested model.
    const pipeline = (subject as Partial<FittedRun>).final?.fit.pipeline ?? subject.tested[0].pipeline;
    if (subject.classes?.length !== 2 || !pipeline) return undefined;
    const [rows, card] = [pointsTable(pipeline), cardOf(pipeline)];
    const terms = card && coefficientsOf(card, pipeline.features).filter((_, at) => !card.dropped.includes(at));
    const tables = {
      ...(rows.length > 0 && { scorecard: tableFrom(rows, BINS) }),
      ...(terms && { coefficients: tableFrom(terms, COEFFICIENTS) }),
    };
    return { adds: { review: { bins: rows }, tables } };
  },
});
