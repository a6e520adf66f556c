import type { CopyCensus } from '../../../experiment/labelled.js';
import type { Partition } from '../../../experiment/row-set.js';
import { quoted } from '../session.js';
import { LABEL, type Labelled, type Subset } from './labelled.js';

/** Like `countCopies`, but in the cluster. Rows with equal hashes count as having equal features. */
export async function countCopiesOnSpark(data: Labelled, { train, test }: Partition<Subset>): Promise<CopyCensus> {
  // Spark's hash skips blanks, so each value is hashed together with whether it is blank.
  const values = data.columns.features.flatMap(({ name }) => [quoted(name), `isnull(${quoted(name)})`]);
  const groups = `SELECT xxhash64(${values.join(', ')}) AS features, ${LABEL} AS label,
    count_if(${train}) AS trained, count_if(${test}) AS tested FROM ${data.table} GROUP BY 1, 2`;
  const alike = `(SELECT *, sum(trained) OVER (PARTITION BY features) AS known FROM (${groups}))`;
  const members = data.classes?.map((_, k) => `label = ${k}`) ?? ['label <> 0'];
  const kinds = ['true', 'known > 0', 'known > 0 AND known = trained'];
  const [distinct, trained, ...counts] = await data.session.totals(alike, [
    'sum(IF(known > 0, trained / known, 0e0))',
    'sum(trained)',
    ...members.flatMap((member) => kinds.map((kind) => `sum(IF(${member} AND ${kind}, tested, 0))`)),
  ]);
  const byClass = members.map((_, k) => ({
    rows: counts[3 * k],
    matched: counts[3 * k + 1],
    copies: counts[3 * k + 2],
  }));
  return { byClass, distinctShare: distinct / trained };
}
