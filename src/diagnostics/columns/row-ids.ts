import { listOf } from '../../core/errors.js';
import type { Column } from '../../core/table/table.js';
import { builtInCheck } from '../check.js';
import { isNamedAsId, nearlyAllDiffer } from '../split/ids.js';
import { originalNameOf, usedBy } from './lineage.js';

const MIN_ROWS = 100;
const MAX_ROWS = 20_000;

function hasValueForEachRow(column: Column): boolean {
  if (column.kind === 'text') return false;
  const values = column.values.subarray(0, MAX_ROWS).filter((value) => !Number.isNaN(value));
  return values.length >= MIN_ROWS && nearlyAllDiffer(new Set(values).size, values.length);
}

export const rowIds = builtInCheck({
  type: 'row-ids',
  summary: 'Finds a feature that only numbers the rows.',
  phase: 'fitted',
  findings: {
    'data.id-like-number': {
      severity: 'warning',
      meaning:
        'The model uses a column of whole numbers that is named like an id, and differs in nearly every row. It can learn only noise or the order of the rows from it, and new rows will have other numbers.',
      hint: 'Add it to `id` or `ignore`.',
    },
  },
  async run(subject) {
    const { run, body, final, sample } = subject;
    const named: string[] = [];
    for (const column of body.columns.filter(({ type }) => type === 'integer')) {
      if (isNamedAsId(column) || isNamedAsId({ ...column, name: await originalNameOf(run, column.name) }))
        named.push(column.name);
    }
    if (named.length === 0) return undefined;
    const { features } = (await sample(final.rows)).data;
    const ids = features.columns.filter((column) => named.includes(column.name) && hasValueForEachRow(column));
    const columns = usedBy([final], ids, run).map(({ name }) => name);
    if (columns.length === 0) return undefined;
    const [look, them] = columns.length > 1 ? ['look like ids', 'them'] : ['looks like an id', 'it'];
    const message = `${listOf(columns.map((name) => `"${name}"`))} ${look}, with another number in nearly every row, but the model uses ${them}. Add ${them} to id or ignore.`;
    return { findings: [{ code: 'data.id-like-number', message, columns }] };
  },
});
