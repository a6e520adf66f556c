import type { ColumnSchema } from '../../core/columns.js';
import { AssayError } from '../../core/errors.js';
import type { Relation } from '../../core/sql.js';
import type { ReadRecord } from '../../data/options.js';
import type { ClusterSource } from './place.js';
import type { Reading } from './read.js';

export async function readCsv(
  _reading: Reading,
  _name: string,
  _source: ClusterSource,
  _expected?: readonly ColumnSchema[],
): Promise<{ relation: Relation; detected: ReadRecord['detected'] }> {
  throw new AssayError('UNSUPPORTED', 'CSV in the cluster needs `sparkFormat: csv` and its options.');
}
