// Reads another tool's scores, and finds the row of that file for each held-out row.
import type { SourcePlace } from '../../connectors/connector.js';
import { readSource } from '../../connectors/index.js';
import { type Context, Journal, type Notes, raise, withNotes } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { collectColumns } from '../../core/sql.js';
import { classSpelled } from '../../core/table/class-spellings.js';
import { findColumn, matchColumn } from '../../core/table/columns.js';
import { asText, type Column, cellAt, isBlank } from '../../core/table/table.js';
import type { ReadRecord } from '../../data/options.js';
import { openSession } from '../../data/session.js';
import { type GivenData, sourceGiven } from '../../experiment/places.js';
import { type IdKey, rowKeys } from '../../runs/held-out/ids.js';
import { judgingFinding } from './findings.js';

export interface ScoreFile {
  id: Column[];
  scores: Column[];
  /** Present if the file has the label too. */
  label?: Column;
  rowCount: number;
  record: ReadRecord;
}

export interface WantedColumns {
  id: { name: string; isTime: boolean }[];
  scores: readonly string[];
  /** The names that a column of labels may have. */
  labels: readonly string[];
  /** What to do if the id is missing. */
  idAdvice: string;
  timezone: string;
}

export async function readScoreFile(given: GivenData, wanted: WantedColumns, context: Context): Promise<ScoreFile> {
  const data = sourceGiven(given, 'scores');
  const source = Array.isArray(data) ? { rows: data } : (data as SourcePlace);
  const session = await openSession({ threads: context.threads, timezone: wanted.timezone, signal: context.signal });
  try {
    // An id keeps its spelling, unless it is a day or a time, which tools spell in many ways.
    const ids = wanted.id.filter(({ isTime }) => !isTime).map(({ name }) => ({ name, use: 'copied' as const }));
    const journal = new Journal();
    const reading = { session, name: 'scores', context: withNotes(context, journal), ids, lazy: true };
    const { relation, record } = await readSource(source, reading);
    const present = relation.columns.map(({ name }) => name);
    const id = wanted.id.map(({ name }) => {
      const found = matchColumn(relation.columns, name);
      if (found) return found.name;
      throw new AssayError('MISSING_COLUMN', `The scores have no column "${name}" to be joined by.`, {
        hint: `Their columns are ${listOf(present, 12)}. ${wanted.idAdvice}`,
      });
    });
    const scores = wanted.scores.map((name) => findColumn(relation.columns, name).name);
    const label = wanted.labels
      .flatMap((name) => matchColumn(relation.columns, name)?.name ?? [])
      .find((name) => !scores.includes(name));
    const names = [...new Set([...id, ...scores, ...(label ? [label] : [])])];
    const table = await collectColumns(session, relation, names);
    // The file often has the features too, and what is odd about those does not matter here.
    raise(
      context,
      ...journal.raised.filter(({ columns }) => !columns?.length || columns.some((one) => names.includes(one))),
    );
    for (const count of journal.counts) if (!count.column || names.includes(count.column)) context.count(count);
    const named = (name: string): Column => table.columns[names.indexOf(name)];
    const { rowCount } = table;
    return { id: id.map(named), scores: scores.map(named), label: label ? named(label) : undefined, rowCount, record };
  } finally {
    await session.close();
  }
}

/** Without capitals, spaces, leading zeros, and the apostrophe before a formula, which spreadsheets and data frames add and remove. */
function loosened(column: Column): Column {
  if (column.kind !== 'text') return column;
  const plain = (text: string): string =>
    text
      .trim()
      .toLowerCase()
      .replace(/^'(?=[-+=@])/, '')
      .replace(/^\+?0*(?=\d+(\.0+)?$)/, '');
  return { ...column, levels: column.levels.map((text) => (/^\d{4}-\d\d-\d\dT/.test(text) ? text : plain(text))) };
}

export const idText = (id: readonly Column[], row: number): string =>
  id.map((column) => cellAt(column, row)).join(', ');

const examplesOf = (id: readonly Column[], rowCount: number): string =>
  listOf(Array.from({ length: Math.min(3, rowCount) }, (_, row) => `"${idText(id, row)}"`));

/** The keys of both sides. Ids are loosened only if that joins more rows, and keeps the run's ids apart. */
function keysOf(own: readonly Column[], theirs: readonly Column[]): [IdKey[], IdKey[]] {
  const exact: [IdKey[], IdKey[]] = [rowKeys(own), rowKeys(theirs)];
  const joined = ([first, second]: typeof exact): number => {
    const found = new Set(second);
    return first.filter((key) => key !== undefined && found.has(key)).length;
  };
  const count = joined(exact);
  if (count === exact[0].length) return exact;
  const loose: typeof exact = [rowKeys(own.map(loosened)), rowKeys(theirs.map(loosened))];
  return new Set(loose[0]).size === new Set(exact[0]).size && joined(loose) > count ? loose : exact;
}

/** For each row of `id`, the row of the file that scores it, or -1. */
export function joinScores(id: readonly Column[], file: ScoreFile, notes: Notes): Int32Array {
  const [own, theirs] = keysOf(id, file.id);
  const wanted = new Set(own);
  const rowOf = new Map<IdKey, number>();
  let [others, repeats, blanks] = [0, 0, 0];
  for (const [row, key] of theirs.entries()) {
    const first = rowOf.get(key);
    if (key === undefined) blanks++;
    else if (!wanted.has(key)) others++;
    else if (first === undefined) rowOf.set(key, row);
    else if (file.scores.every((column) => cellAt(column, row) === cellAt(column, first))) repeats++;
    else {
      const message = `The id ${idText(file.id, row)} has different scores in rows ${first + 1} and ${row + 1}.`;
      throw new AssayError('INVALID_DATA', message, {
        hint: 'Keep one score for each id. If the other tool scored a row in several repeats, keep the first repeat.',
      });
    }
  }
  if (rowOf.size === 0) {
    throw new AssayError('INVALID_DATA', 'No id of the scores is that of a held-out row.', {
      hint: `The scores have ${examplesOf(file.id, file.rowCount) || 'no rows'}, and the run has ${examplesOf(id, own.length)}. Score the rows of its predictions.csv, and spell their ids as it does.`,
    });
  }
  const count = (many: string, one: string, rows: number): void =>
    notes.count({ step: 'import', what: `${many} left out`, one: `${one} left out`, dropped: true, count: rows });
  count('scores for other ids', 'score for another id', others);
  count('scores that repeat another', 'score that repeats another', repeats);
  count('scores with no id', 'score with no id', blanks);
  return Int32Array.from(own, (key) => rowOf.get(key) ?? -1);
}

/** The scores at these rows of the file. They are NaN where the row is -1 or the cell is blank. */
export function scoresAt(column: Column, rows: Int32Array): Float64Array {
  return Float64Array.from(rows, (row) => {
    if (row < 0 || isBlank(column, row)) return Number.NaN;
    const cell = cellAt(column, row);
    const value = column.kind === 'number' || column.kind === 'text' ? Number(cell) : Number.NaN;
    if (Number.isFinite(value)) return value;
    throw new AssayError(
      'INVALID_DATA',
      `The score "${column.name}" is "${cell}" in row ${row + 1}, which is not a finite number.`,
      {
        hint: 'Give the column of probabilities or points. If that text means "no score", add it with --read blanks=[TEXT].',
      },
    );
  });
}

/** A label in the file is not used. It only shows whether the two tools mean the same rows and the same outcome. */
export function checkLabels(
  { label, id }: ScoreFile,
  rows: Int32Array,
  { truth, classes }: { truth: Float64Array; classes?: readonly string[] },
  notes: Notes,
): void {
  if (!label) return;
  const { codes, levels } = asText(label);
  const values = levels.map((level) => (classes ? classSpelled(level, classes) : Number(level)));
  const isKnown = (value: number | undefined): boolean => Number.isFinite(value) && !(classes && value === -1);
  const compared = [...rows.keys()].filter((at) => rows[at] >= 0 && isKnown(values[codes[rows[at]]]));
  // Another tool may have written a number with fewer digits.
  const slack = classes ? 0 : 1e-4 * (truth.reduce((total, value) => total + Math.abs(value), 0) / truth.length);
  const differing = compared.filter((at) => Math.abs(values[codes[rows[at]]] - truth[at]) > slack);
  if (differing.length === 0) return;
  const [at] = differing;
  const example = `For the id ${idText(id, rows[at])} it is ${cellAt(label, rows[at])}, and the run has ${classes?.[truth[at]] ?? truth[at]}.`;
  const message = `The label "${label.name}" of the scores differs from the run's in ${differing.length} of ${counted(compared.length, 'row')}. ${example} The run's labels are used, so check that the ids mean the same rows.`;
  raise(notes, judgingFinding('import.label-differs', message, { columns: [label.name] }));
}
