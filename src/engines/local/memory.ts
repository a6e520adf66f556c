import { AssayError, counted } from '../../core/errors.js';
import { selectAll } from '../../core/sql.js';
import { usableMemory } from '../../core/system/machine.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { isWorthPacking } from '../../core/table/packed.js';
import type { Experiment, RunContext } from '../../experiment/engine.js';
import { featuresOf, modelOf } from '../../tasks/supervised/columns.js';

// These byte counts follow the peaks that bench/scaling.mjs measures.

/** Bytes for each row: its label, id and split key, the lists of rows, and the estimator's working arrays. */
const ROW_BYTES = 170;
/**
 * Bytes for each feature value during a fit. Trees store its bin twice. Other models store three doubles: in the
 * training rows, after filling or scaling, and in their own layout.
 */
const [BINNED_BYTES, COPIED_BYTES] = [2, 26];

const onlyBins = (experiment: Experiment): boolean =>
  modelOf(experiment).stage.binsFeatures === true &&
  !experiment.sampling &&
  featuresOf(experiment).every(({ stage }) => stage.sharesNumbers);

function bytesOfRow(
  { experiment, relation: { direct } }: RunContext,
  features: readonly ColumnSchema[],
  rowCount: number,
): number {
  const isPacked = isWorthPacking(rowCount, features.length);
  const held = ({ name, type }: ColumnSchema): number => {
    // A column that passes through SQL is also held by DuckDB.
    if (!direct?.names.includes(name)) return 16;
    return isPacked && type === 'integer' ? 2 : 8;
  };
  const fitted = onlyBins(experiment) ? BINNED_BYTES : COPIED_BYTES;
  return features.reduce((total, column) => total + held(column) + fitted, ROW_BYTES);
}

const gigabytes = (bytes: number): string => `${(bytes / 1e9).toPrecision(3)} GB`;

/** Refuses, before any row is loaded, a table that would not fit in memory during fitting. */
export async function refuseIfTooLarge(run: RunContext, features: readonly ColumnSchema[]): Promise<void> {
  const { session, relation } = run;
  const counting = `SELECT count(*) AS n FROM (${selectAll(relation, session.dialect)}) AS prepared`;
  const n = relation.direct?.rowCount ?? (await run.shared(['count', counting], () => session.rows(counting)))[0].n;
  const needed = Number(n) * bytesOfRow(run, features, Number(n));
  if (needed <= usableMemory()) return;
  const size = `${counted(Number(n), 'row')} of ${counted(features.length, 'feature')}`;
  throw new AssayError(
    'LIMIT_EXCEEDED',
    `Fitting ${size} needs about ${gigabytes(needed)}, and there are ${gigabytes(usableMemory())}.`,
    {
      hint: 'Aggregate or sample in prep, or run on a cluster with --spark sc://HOST:PORT.',
    },
  );
}
