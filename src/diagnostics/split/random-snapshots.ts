import { columnInMemory, nameQuoter } from '../../core/sql.js';
import { matchColumn } from '../../core/table/columns.js';
import { asText } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import { labelWindow } from '../../experiment/periods.js';
import { builtInCheck } from '../check.js';
import { snapshotKey } from './snapshot-key.js';

/** A blank counts as a repeat. */
async function hasRepeats({ session, relation, shared }: RunContext, name: string): Promise<boolean> {
  const held = columnInMemory(relation, name);
  if (held) {
    const { codes } = asText(held);
    return codes.includes(-1) || new Set(codes).size < codes.length;
  }
  const quote = nameQuoter(session.dialect);
  const sql = `SELECT count(*) - count(DISTINCT ${quote(name)}) AS n FROM ${quote(relation.name)}`;
  const [{ n }] = await shared(['repeated entities', sql], () => session.rows(sql));
  return Number(n) > 0;
}

export const randomSnapshots = builtInCheck({
  type: 'random-snapshots',
  summary: 'Finds snapshots of the same entities that are split at random, and not by time.',
  phase: 'split',
  findings: {
    'split.random-snapshots': {
      severity: 'serious',
      meaning:
        'The rows describe the same entities at several times, and the split is random. The model trains on later snapshots than it is tested on, so the metrics are too optimistic.',
      hint: "Split by time, on the cut-off column, with a gap as long as the label's window.",
    },
  },
  async run({ run, columns, partitions }) {
    const { relation } = run;
    const key = partitions.length > 0 && !columns.splitBy && snapshotKey(run, columns);
    if (!key) return undefined;
    const [entity, cutoff] = [key.entity, key.cutoff].map((name) => matchColumn(relation.columns, name));
    if (entity && !(await hasRepeats(run, entity.name))) return undefined;
    const gap = labelWindow(run, columns.label) === undefined ? ", with a gap as long as the label's window" : '';
    const message = `The rows are snapshots of the same ${key.entity} at several times. A random split trains on later snapshots than it tests, so the metrics are too optimistic. ${cutoff ? 'Use' : `Keep the column ${key.cutoff}, and use`} "split: { type: time, column: ${key.cutoff} }"${gap}.`;
    return { findings: [{ code: 'split.random-snapshots', message, columns: [key.entity, key.cutoff] }] };
  },
});
