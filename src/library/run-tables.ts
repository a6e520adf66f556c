import { AssayError, counted, listOf } from '../core/errors.js';
import type { Row } from '../core/table/table.js';
import type { StoredRun } from '../runs/store/record.js';
import { readTableDescriptions } from '../runs/store/run-files.js';

export interface TableOptions {
  /** Accepts the first rows of a table that was too large for a run on Spark to keep whole. */
  partial?: boolean;
}

/** One of the tables that a run keeps, as rows. */
export async function tableOfRun(run: StoredRun, name: string, { partial }: TableOptions = {}): Promise<Row[]> {
  const names = Object.keys(run.outputs);
  if (!names.includes(name)) {
    throw new AssayError('INVALID_ARGUMENT', `Run ${run.id} has no table "${name}".`, {
      hint: names.length
        ? `Its tables are: ${listOf(names, 50)}.`
        : 'It has no tables. A model has `predictions` only if its split holds rows out.',
    });
  }
  const described = (await readTableDescriptions(run))?.[name];
  if (!described) {
    throw new AssayError('INVALID_RUN', `Run ${run.id} is from a release that did not record its tables' types.`, {
      hint: 'Run the experiment again, or read the CSV file under `outputs`.',
    });
  }
  if (described.isPartial && !partial) {
    const message = `Run ${run.id} keeps only the first ${counted(described.rowCount, 'row')} of "${name}".`;
    throw new AssayError('LIMIT_EXCEEDED', message, {
      hint: 'List the table under `outputs` to write all of it, or pass { partial: true } to take those rows.',
    });
  }
  return (await import('../data/output/kept-table.js')).readKeptTable(run.outputs[name], described);
}
