// Assay's own connectors on Spark: the cluster reads a store where it can, and otherwise this machine does.
import type { DatabaseReading, Read, SourcePlace } from '../../../connectors/connector.js';
import { connectorOf } from '../../../connectors/index.js';
import { describePlace, isLoopback } from '../../../connectors/place.js';
import { Journal, withNotes } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import { type ClusterSource, checkClusterSource, isInCluster } from './place.js';
import type { Reading } from './reading.js';

interface Readers<T> {
  database?: DatabaseReading;
  inCluster(reading: Reading, source: ClusterSource): Promise<T>;
  upload(): Promise<T>;
}

/**
 * Reads a source. If the cluster fails to read it, for example without a driver or at a zero date, this machine reads
 * and uploads it.
 */
export async function readAnywhere<T extends Partial<Read>>(
  reading: Reading,
  source: SourcePlace,
  readers: Readers<T>,
): Promise<T> {
  if (isInCluster(source)) return readers.inCluster(reading, source as ClusterSource);
  const { session, context } = reading;
  const form = await connectorOf(source)?.onSpark?.(source, context, readers.database);
  // On a remote cluster, a loopback address would mean the cluster's own machine, not this one.
  if (!form || (isLoopback(form.host) && !session.isOnThisMachine)) return readers.upload();
  for (const secret of form.secrets) session.client.conceal(secret);
  const journal = new Journal();
  let reason: string;
  try {
    checkClusterSource({ ...form.source, options: undefined }, []);
    const read = await readers.inCluster(
      { ...reading, context: withNotes(context, journal) },
      form.source as ClusterSource,
    );
    journal.replayInto(context);
    return { ...read, record: read.record && { ...read.record, origin: describePlace(source) } };
  } catch (error) {
    if (!(error instanceof AssayError) || error.code === 'ABORTED') throw error;
    reason = error.message.slice(0, 200);
  }
  const read = await readers.upload().catch((error) => {
    if (error instanceof AssayError && error.code === 'LIMIT_EXCEEDED')
      error.hint = `The cluster could not read it by itself. ${reason}`;
    throw error;
  });
  return {
    ...read,
    record: read.record && { ...read.record, detected: { ...read.record.detected, 'uploaded after': reason } },
  };
}
