// A run that was split by group says that rows of one group resemble each other. So its test should have new groups too.
import { type Notes, raise } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import { matchColumn } from '../../core/table/columns.js';
import type { Column } from '../../core/table/table.js';
import type { Dataset } from '../../engines/local/dataset.js';
import { indexes } from '../../numeric/stats.js';
import { grouped } from '../../report/wording.js';
import { keysOfIds } from '../../runs/seen/row-hashes.js';
import type { StoredRun } from '../../runs/store/record.js';
import { judgingFinding } from './findings.js';
import { CHANGED, type Found, type Rereading, withSourceRows } from './source-rows.js';

function trainedGroupsOf(run: StoredRun, name: string, reading: Rereading): Promise<Found<Set<number>>> {
  return withSourceRows(run, [name], reading, async (data): Promise<Found<Set<number>>> => {
    const { partitions, fingerprint } = await data.split();
    const { data: all, rows } = await (partitions.length === 1 ? partitions[0].train : data.training).sample();
    const column = matchColumn((all as Dataset).evaluated, name);
    if (!column || fingerprint !== run.evaluation?.fingerprint) return { lack: CHANGED };
    return { rows: new Set(keysOfIds([column], rows).filter((key) => key !== 0)) };
  });
}

/** `groups` is the test's column of that name, with a value for each of its rows. Gives a sentence for the report. */
export async function reportSharedGroups(
  run: StoredRun,
  { name, groups, rowCount }: { name: string; groups?: Column; rowCount: number },
  reading: Rereading,
  notes: Notes,
): Promise<string> {
  const trained = groups ? await trainedGroupsOf(run, name, reading) : { lack: 'the test lacks that column' };
  const say = (code: 'test.shared-groups' | 'test.overlap-unknown', message: string): string => {
    raise(notes, judgingFinding(code, message, { columns: [name] }));
    return message;
  };
  if (!groups || !trained.rows) {
    const message = `The test could not be checked for values of "${name}" that the model was trained on, because ${trained.lack}.`;
    return say('test.overlap-unknown', message);
  }
  const shared = keysOfIds([groups], indexes(rowCount)).filter((key) => trained.rows.has(key)).length;
  if (shared === 0) return `No value of "${name}" was trained on.`;
  const message = `${grouped(shared)} of the ${counted(rowCount, 'row')} of this test ${shared === 1 ? 'has' : 'have'} a value of "${name}" that the model was trained on. The run held out whole groups, so for new groups these metrics are too optimistic.`;
  return say('test.shared-groups', message);
}
