import type { Place, Reach } from '../connector.js';
import { Gateway } from './gateway.js';

/** The names of a table's regions also identify its cluster, so the gateway's address does not matter. */
const SERVER = 'hbase';

/** Identifies a family, whichever gateway and spelling of the table's name were used. */
export async function reachOf(place: Place & { family?: string }, table: string, signal?: AbortSignal): Promise<Reach> {
  const gateway = new Gateway(place, table, signal);
  try {
    const family = await gateway.family(place.family);
    const regions = family === undefined ? [] : await gateway.regionNames();
    // A split renames one region, so two are kept.
    const ends = [...regions.slice(0, 1), ...regions.slice(-1)];
    return { server: SERVER, tables: ends.map((region) => ({ server: SERVER, name: `${region} ${family}` })) };
  } finally {
    gateway.close();
  }
}
