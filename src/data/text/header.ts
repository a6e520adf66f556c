import { type Notes, raise } from '../../core/context.js';
import { AssayError, listOf } from '../../core/errors.js';
import { matchColumn } from '../../core/table/columns.js';
import { dataFinding } from '../findings.js';
import type { ReadJob } from '../part.js';
import { shown, unpadded } from '../values/cells.js';
import type { TextColumnProfile } from '../values/profile.js';
import { loosely } from './layout.js';

/** Reports repeated names in a header. It is an error if a model reads a column with such a name. */
export function checkRepeatedNames(
  header: readonly string[],
  names: readonly string[],
  file: string,
  { expected = [], ids = [], notes }: Pick<ReadJob, 'expected' | 'ids' | 'notes'>,
): void {
  const seen = new Set<string>();
  const renamed: string[] = [];
  const columns: string[] = [];
  for (const [at, cell] of header.entries()) {
    const isRepeat = seen.has(loosely(cell)) && loosely(cell) !== '';
    seen.add(loosely(cell));
    // The model's own file had the same repeat.
    if (!isRepeat || matchColumn(expected, names[at])) continue;
    const saved = matchColumn(expected, cell);
    if (saved && saved.type !== 'text' && !matchColumn(ids, cell)) {
      const hint = 'Remove or rename one of them, or name all the columns with `columns`.';
      throw new AssayError('AMBIGUOUS_DATA', `Two columns are named "${saved.name}", which the model reads.`, {
        file,
        hint,
      });
    }
    columns.push(names[at]);
    renamed.push(`${shown(unpadded(cell))} is read as ${shown(names[at])}`);
  }
  if (renamed.length > 0) {
    raise(
      notes,
      dataFinding(
        'data.repeated-name',
        `${file} repeats a column name. The first column keeps the name. A later ${listOf(renamed)}.`,
        { columns, subject: file },
      ),
    );
  }
}

/** Reports values after the header's last name. Usually a stray delimiter has shifted those rows. */
export function checkUnnamedValues(
  header: readonly string[],
  profiles: readonly TextColumnProfile[],
  notes: Notes,
): void {
  const named = header.findLastIndex((cell) => unpadded(cell) !== '') + 1;
  const [first] = profiles
    .slice(named, header.length)
    .flatMap((profile) => Object.values(profile.first))
    .sort((a, b) => a.line - b.line);
  if (named === 0 || !first) return;
  raise(
    notes,
    dataFinding(
      'data.unnamed-values',
      `Some values are under empty headers, after the column "${profiles[named - 1].name}". The first is ${shown(first.text)} on line ` +
        `${first.line} of ${first.file}. A delimiter inside a value, such as a decimal comma, may have ` +
        'shifted those rows into the wrong columns. Put quotes around those values, or name the columns.',
      { subject: first.file },
    ),
  );
}
