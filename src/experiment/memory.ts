import { totalmem } from 'node:os';
import { AssayError, counted } from '../core/errors.js';
import { selectAll } from '../core/sql.js';
import type { Job } from './engine.js';

/** A cell is a double, held by the SQL engine, the table, the training copy and the estimator's own layout. */
const BYTES_PER_CELL = 40;

const gigabytes = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(1)} GB`;

/** The machine's memory, a container's limit, or ASSAY_MEMORY_MB, whichever is least. */
export function memoryBudget(): number {
  const limits = [totalmem(), process.constrainedMemory(), Number(process.env.ASSAY_MEMORY_MB) * 2 ** 20];
  return Math.min(...limits.filter((bytes) => bytes > 0));
}

/** Refuses, before any row is loaded, a table that would not fit in memory during fitting. */
export async function refuseIfTooLarge({ session, relation }: Job, columnCount: number): Promise<void> {
  const [{ n }] = await session.rows(`SELECT count(*) AS n FROM (${selectAll(relation, session.dialect)}) AS prepared`);
  const needed = Number(n) * (columnCount + 1) * BYTES_PER_CELL;
  if (needed <= memoryBudget()) return;
  const size = `${counted(Number(n), 'row')} of ${counted(columnCount, 'feature')}`;
  throw new AssayError(
    'LIMIT_EXCEEDED',
    `Fitting ${size} needs about ${gigabytes(needed)}, and there are ${gigabytes(memoryBudget())}.`,
    {
      hint: 'Aggregate or sample in prep, or run on a cluster with --spark sc://HOST:PORT.',
    },
  );
}
