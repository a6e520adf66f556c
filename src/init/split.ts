// Chooses the split that init writes: the data's own, if a column marks it, or a group split if a person or a thing has several rows.

import { counted } from '../core/errors.js';
import { declareFindings, type RaisedFinding } from '../core/findings.js';
import { quoteName } from '../core/sql.js';
import { namesAPerson, repeatsOften } from '../diagnostics/split/ids.js';
import { repeatedIds } from '../diagnostics/split/repeated-ids.js';
import { inline } from './draft.js';
import type { ColumnFacts, Profile } from './profile.js';

const MAX_ROWS_FOR_FOLDS = 200_000;
const MIN_GROUPS = 5;
/** A column that is not named as an id counts as one when the label's intraclass correlation in it is this high. */
const MIN_ID_LIKENESS = 0.5;
const MIN_ID_REPEATS = 50;
const NEIGHBOURS = 4;

/**
 * The intraclass correlation of the label: 1 when the rows of a value always agree, about 0 when only by chance.
 * `together` takes that many neighbouring values as one.
 */
async function likenessOf(
  { session, relation }: Profile,
  column: ColumnFacts,
  label: ColumnFacts,
  isAmount: boolean,
  together = 1,
): Promise<number> {
  const [key, truth, table] = [column, label, relation].map(({ name }) => quoteName(name, 'duckdb'));
  const group = together > 1 ? `dense_rank() OVER (ORDER BY ${key}) // ${together}` : key;
  // Amounts are ranked, so that one huge amount does not decide the result. For classes, Gini impurity replaces the variance.
  const value = isAmount ? `percent_rank() OVER (ORDER BY ${truth})` : truth;
  const scatter = isAmount ? 'sum(n * y * y) - sum(n * y) ** 2 / sum(n)' : 'sum(n) - sum(n * n) / sum(n)';
  const [{ likeness }] = await session.rows(`
    WITH "assay pairs" AS (SELECT ${group} AS k, ${value} AS y FROM ${table} WHERE ${key} IS NOT NULL AND ${truth} IS NOT NULL),
    cells AS (SELECT k, y, count(*)::DOUBLE AS n FROM "assay pairs" GROUP BY k, y),
    within AS (SELECT ${scatter} AS scatter, sum(n) - 1 AS freedom FROM cells GROUP BY k),
    overall AS (SELECT (${scatter}) / sum(n) AS variance FROM (SELECT y, sum(n) AS n FROM cells GROUP BY y))
    SELECT 1 - sum(scatter) / sum(freedom) / (SELECT variance FROM overall) AS likeness FROM within`);
  return Number(likeness) || 0;
}

export interface SplitCandidates {
  ids: readonly ColumnFacts[];
  /** Texts and whole numbers with few rows for each value, such as titles, addresses or unnamed ids. */
  sparse: readonly ColumnFacts[];
}

/** Picks the column to group by: one that names a person, or else the repeated id whose rows have the most similar labels. */
async function groupOf(
  profile: Profile,
  { ids, sparse }: SplitCandidates,
  label: ColumnFacts,
  isAmount: boolean,
): Promise<ColumnFacts | undefined> {
  const { rows } = profile;
  const repeats = ({ distinct, blanks }: ColumnFacts): boolean =>
    distinct >= MIN_GROUPS && repeatsOften(distinct, rows - blanks, rows);
  const person = ids.find((column) => repeats(column) && namesAPerson(column.name) && column.blanks === 0);
  if (person) return person;
  const found: { column: ColumnFacts; likeness: number }[] = [];
  for (const column of [...ids, ...sparse].filter(repeats)) {
    const likeness = await likenessOf(profile, column, label, isAmount);
    const actsAsId = likeness >= MIN_ID_LIKENESS && rows - column.blanks - column.distinct >= MIN_ID_REPEATS;
    if (!ids.includes(column) && !actsAsId) continue;
    // Rule out amounts. Close amounts have similar labels too, but close ids do not.
    const isUnnamedNumber = !ids.includes(column) && column.type === 'integer';
    if (isUnnamedNumber && (await likenessOf(profile, column, label, isAmount, NEIGHBOURS)) > likeness / 2) continue;
    found.push({ column, likeness });
  }
  return found.sort((a, b) => b.likeness - a.likeness)[0]?.column;
}

const [TRAINED, HELD_OUT] = [/^train(ing)?$/i, /^(test(ing)?|val(id(ation)?)?|dev|hold-?out)$/i];

/** A column that says which of the labelled rows are for training, with the values of the others. */
async function ownSplitOf(
  { session, relation, columns }: Profile,
  label: ColumnFacts,
): Promise<{ column: ColumnFacts; test: string[] } | undefined> {
  const mayMark = ({ type, distinct, blanks }: ColumnFacts): boolean =>
    type === 'text' && distinct <= 3 && blanks === 0;
  const candidates = columns.filter((column) => column !== label && mayMark(column));
  if (candidates.length === 0) return undefined;
  const quote = ({ name }: { name: string }): string => quoteName(name, 'duckdb');
  const lists = candidates.map((column, at) => `string_agg(DISTINCT ${quote(column)}, '/') AS values${at}`);
  const [found] = await session.rows(
    `SELECT ${lists.join(', ')} FROM ${quote(relation)} WHERE ${quote(label)} IS NOT NULL`,
  );
  for (const [at, column] of candidates.entries()) {
    const values = String(found[`values${at}`]).split('/').sort();
    const test = values.filter((value) => !TRAINED.test(value));
    if (test.length > 0 && test.length < values.length && test.every((value) => HELD_OUT.test(value)))
      return { column, test };
  }
  return undefined;
}

export async function draftSplit(
  profile: Profile,
  candidates: SplitCandidates,
  label: ColumnFacts,
  isAmount: boolean,
): Promise<{ line: string; column?: ColumnFacts; findings: RaisedFinding[] }> {
  const own = await ownSplitOf(profile, label);
  if (own) {
    const keys = `column: ${inline(own.column.name)}, test: ${inline(own.test.length > 1 ? own.test : own.test[0])}`;
    return { line: `split: { type: column, ${keys} } # the data's own split`, column: own.column, findings: [] };
  }
  const group = await groupOf(profile, candidates, label, isAmount);
  const folds = profile.rows <= MAX_ROWS_FOR_FOLDS;
  if (group?.blanks === 0) {
    const reason = namesAPerson(group.name)
      ? 'nobody is on both sides of a split'
      : 'it repeats, and its rows stay on one side of a split';
    const line = `split: { type: group, column: ${inline(group.name)}${folds ? ', folds: 5' : ''} } # ${reason}`;
    return { line, column: group, findings: [] };
  }
  return {
    line: folds
      ? 'split: { type: kfold, folds: 5 }'
      : 'split: { type: holdout, test: 0.2 } # there are enough rows for a single test',
    findings: group
      ? [
          declareFindings(repeatedIds.findings)(
            'split.repeated-ids',
            `"${group.name}" repeats, so its rows fall on both sides of the split and make the metrics too optimistic. A group split needs a value in every row: fill or filter its ${counted(group.blanks, 'blank')} in prep, then use one.`,
            { columns: [group.name] },
          ),
        ]
      : [],
  };
}
