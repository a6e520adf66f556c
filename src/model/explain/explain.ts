// The columns that say why a row got its prediction: contributions and reasons.

import { type Notes, raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { type Column, joinRows, numberColumn, rowsWhere, type Table, takeRows } from '../../core/table/table.js';
import { pipelineColumns } from '../file/data.js';
import type { OpenModel, OpenRowModel } from '../file/open.js';
import { predictFinding } from '../findings.js';
import type { Scorer } from '../predict/scorer.js';
import { type Contributions, loadContributions } from './contributions.js';

export interface ExplainOptions {
  /** Adds `contribution_COLUMN` for each input column, and `contribution_base`. They add up to the raw score. */
  contributions?: boolean;
  /** Adds `reason_1` to `reason_N`: the input columns that raise the row's risk most. */
  reasons?: number;
  /** Columns of the data to copy to the predictions. */
  keep?: readonly string[];
}

const MAX_REASONS = 100;
/** A smaller contribution is only rounding error, so it is not given as a reason. */
export const MIN_CONTRIBUTION = 1e-12;

/**
 * Each model's explainers, one for each score. They are cached, as preparing the trees costs more than explaining a
 * row.
 */
const loaded = new WeakMap<OpenRowModel, Contributions[]>();

function contributionsOf(model: OpenRowModel): Contributions[] {
  const { body, registry } = model;
  const classCount = model.traits.info.classes?.length ?? 0;
  const explained = {
    pipeline: body.pipeline,
    names: pipelineColumns(body).map(({ name }) => name),
    classCount,
    registry,
  };
  const all =
    loaded.get(model) ??
    (classCount > 2
      ? Array.from({ length: classCount }, (_, k) => loadContributions(explained, k))
      : [loadContributions(explained)]);
  loaded.set(model, all);
  return all;
}

/**
 * One column of contributions for each input, and then the base. With three classes or more, a row's are for its
 * predicted class.
 */
function contributionTable(
  scores: readonly Contributions[],
  names: readonly string[],
  table: Table,
  predicted: Float64Array,
): Table {
  const ofScore = ({ base, of }: Contributions, rows: Table): Table => ({
    rowCount: rows.rowCount,
    columns: [...of(rows), new Float64Array(rows.rowCount).fill(base)].map((values, at) =>
      numberColumn(`contribution_${names[at] ?? 'base'}`, values),
    ),
  });
  if (scores.length === 1) return ofScore(scores[0], table);
  return joinRows(
    scores.map((score, k) => {
      const positions = rowsWhere(table.rowCount, (row) => predicted[row] === k);
      return { positions, table: ofScore(score, takeRows(table, positions)) };
    }),
  );
}

/** Columns with the same text count as one reason. A row with fewer than `count` reasons gets blanks. */
function reasonColumns({ rowCount, columns }: Table, wordings: readonly string[], count: number): Column[] {
  const levels = [...new Set(wordings)];
  const levelOf = wordings.map((wording) => levels.indexOf(wording));
  const shares = columns.map((column) => (column.kind === 'number' ? column.values : new Float64Array()));
  const ranked = Array.from({ length: count }, () => new Int32Array(rowCount).fill(-1));
  const totals = new Float64Array(levels.length);
  for (let row = 0; row < rowCount; row++) {
    totals.fill(0);
    for (let at = 0; at < levelOf.length; at++) totals[levelOf[at]] += shares[at][row];
    for (const codes of ranked) {
      let best = 0;
      for (let level = 1; level < totals.length; level++) if (totals[level] > totals[best]) best = level;
      if (!(totals[best] > MIN_CONTRIBUTION)) break;
      codes[row] = best;
      totals[best] = 0;
    }
  }
  return ranked.map((codes, at) => ({ kind: 'text', name: `reason_${at + 1}`, codes, levels }));
}

export function checkExplainOptions(
  { body: { task }, traits }: OpenModel,
  { contributions, reasons, keep }: ExplainOptions,
): void {
  if (reasons !== undefined && !(Number.isInteger(reasons) && reasons >= 1 && reasons <= MAX_REASONS)) {
    throw new AssayError('INVALID_ARGUMENT', `The number of reasons must be a whole number from 1 to ${MAX_REASONS}.`);
  }
  if (keep !== undefined && !(Array.isArray(keep) && keep.every((name) => typeof name === 'string'))) {
    throw new AssayError('INVALID_ARGUMENT', 'The columns to keep must be a list of names.');
  }
  if (!traits.scoresRows && keep?.length)
    throw new AssayError(
      'INVALID_ARGUMENT',
      `A ${task} does not score the rows of the data, so it cannot keep their columns.`,
    );
  if ((contributions || reasons) && !(traits.scoresRows && traits.isExplainable)) {
    throw new AssayError(
      'INVALID_ARGUMENT',
      `Contributions and reasons are for classification and regression, and this is a ${task} model.`,
    );
  }
}

/** Two columns with one name would overwrite each other in a row. */
export function refuseRepeatedNames(columns: readonly { name: string }[]): void {
  const seen = new Set<string>();
  const repeated = columns.find(({ name }) => seen.size === seen.add(name).size);
  if (!repeated) return;
  throw new AssayError('INVALID_ARGUMENT', `The predictions would have two columns named "${repeated.name}".`, {
    hint: 'Rename the input column, or do not keep it.',
  });
}

/** The model's scorer, extended to give contributions or reasons if they are asked for. */
export function explainingScorer(
  model: OpenRowModel,
  { contributions, reasons }: ExplainOptions,
  notes: Notes,
): Scorer {
  if (!contributions && !reasons) return model.score;
  const { body } = model;
  const scores = contributionsOf(model);
  if (!scores[0].isCentred) {
    const fault = 'This model was saved without the means of its features';
    if (reasons) throw new AssayError('UNSUPPORTED', `${fault}, which reasons need.`, { hint: 'Train it again.' });
    raise(
      notes,
      predictFinding(
        'predict.uncentred-contributions',
        `${fault}, so contributions are measured from zero, and not from the average row. Train it again to compare them.`,
      ),
    );
  }
  const names = pipelineColumns(body).map(({ name }) => name);
  const worded = new Map(Object.entries(body.reasons ?? {}));
  const wordings = names.map((name) => worded.get(name) ?? name);
  return (table, batchNotes) => {
    const scored = model.score(table, batchNotes);
    const shares = contributionTable(scores, names, table, scored.predicted);
    const columns = [
      ...scored.columns,
      ...(reasons ? reasonColumns(shares, wordings, reasons) : []),
      ...(contributions ? shares.columns : []),
    ];
    refuseRepeatedNames([...model.id.map((name) => ({ name })), ...columns]);
    return { ...scored, columns };
  };
}
