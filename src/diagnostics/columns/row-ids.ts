import { listOf } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import type { Column } from '../../core/table/table.js';
import { extent } from '../../numeric/stats.js';
import { builtInCheck } from '../check.js';
import { fillsRange, isNamedAsId, nearlyAllDiffer } from '../split/ids.js';
import { originalNameOf, usedBy } from './lineage.js';

const MIN_ROWS = 100;
const MAX_ROWS = 20_000;

/** Whether the column has another whole number in nearly every row, and if so whether they leave few gaps. */
function numberingOf(column: Column): { name: string; isSerial: boolean } | [] {
  if (column.kind !== 'number') return [];
  // The first rows rule most columns out.
  if (column.values.subarray(0, MIN_ROWS).some((value) => value % 1)) return [];
  const values = column.values.subarray(0, MAX_ROWS).filter((value) => !Number.isNaN(value));
  if (values.length < MIN_ROWS || !values.every(Number.isInteger)) return [];
  if (!nearlyAllDiffer(new Set(values).size, values.length)) return [];
  const [low, high] = extent(column.values);
  return { name: column.name, isSerial: fillsRange(high - low, column.values.length) };
}

export const rowIds = builtInCheck({
  type: 'row-ids',
  summary: 'Finds a feature that only numbers the rows.',
  phase: 'fitted',
  findings: {
    'data.id-like-number': {
      severity: 'warning',
      meaning:
        'The model uses a column of whole numbers that is named like an id, and differs in nearly every row. It can learn only noise or the order of the rows from it, and new rows will have other numbers. It is `info` for a serial number under another name.',
      hint: 'Add it to `id` or `ignore`.',
    },
  },
  async run(subject) {
    const { run, final, sample } = subject;
    const numbered = await run.shared(['numbered columns', final.rows.key], async () =>
      (await sample(final.rows)).data.features.columns.flatMap(numberingOf),
    );
    const [named, serial]: string[][] = [[], []];
    for (const { name, isSerial } of numbered.length > 0 ? usedBy([final], numbered, run) : []) {
      const names = [name, await originalNameOf(run, name)];
      if (names.some((one) => isNamedAsId({ name: one, type: 'integer' }))) named.push(name);
      else if (isSerial) serial.push(name);
    }
    const findings: RaisedFinding[] = serial.map((name) => ({
      code: 'data.id-like-number',
      // It may be the index of a trend.
      severity: 'info',
      message: `"${name}" numbers the rows, but the model uses it. Unless it stands for time, add it to id or ignore.`,
      columns: [name],
    }));
    if (named.length > 0) {
      const [look, them] = named.length > 1 ? ['look like ids', 'them'] : ['looks like an id', 'it'];
      const message = `${listOf(named.map((name) => `"${name}"`))} ${look}, with another number in nearly every row, but the model uses ${them}. Add ${them} to id or ignore.`;
      findings.push({ code: 'data.id-like-number', severity: 'warning', message, columns: named });
    }
    return { findings };
  },
});
