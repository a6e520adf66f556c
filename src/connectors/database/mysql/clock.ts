// The session's time zone. MySQL sends and takes a TIMESTAMP on that zone's wall clock, and never says the offset.
import { type Offsets, offsetsIn, spelledOffset } from '../../tables/clock.js';
import type { MysqlClient } from './client.js';

const UNKNOWN_ZONE = 1298;
/** No zone has changed its clock and changed it back within this many seconds. */
const FORTNIGHT = 14 * 86_400;
/** Seconds since 1970, as far as any server's TIMESTAMP goes. */
const SAMPLES = Array.from({ length: Math.ceil(2 ** 32 / FORTNIGHT) }, (_, at) => 1 + at * FORTNIGHT);

const offsetSql = (second: number | string): string =>
  `TIMESTAMPDIFF(SECOND, '1970-01-01', FROM_UNIXTIME(${second})) - ${second}`;

/**
 * The session's offset at each of these seconds, in milliseconds. Those past the server's last TIMESTAMP are left out.
 */
async function offsetsAt(client: MysqlClient, seconds: readonly number[]): Promise<number[]> {
  const [[list]] = await client.rows(`SELECT CONCAT_WS(',', ${seconds.map(offsetSql).join(', ')})`);
  return String(list)
    .split(',')
    .map((offset) => Number(offset) * 1000);
}

/** Asks the server for the offsets, because a zone called SYSTEM cannot be looked up by name. */
export async function sessionOffsets(client: MysqlClient): Promise<Offsets> {
  const offsets = await offsetsAt(client, SAMPLES);
  const changes = offsets.flatMap((offset, at) =>
    at > 0 && offset !== offsets[at - 1] ? { before: SAMPLES[at - 1], from: SAMPLES[at], offset } : [],
  );
  while (changes.some(({ before, from }) => from - before > 1)) {
    const middles = changes.map(({ before, from }) => Math.ceil((before + from) / 2));
    for (const [at, offset] of (await offsetsAt(client, middles)).entries())
      changes[at][offset === changes[at].offset ? 'from' : 'before'] = middles[at];
  }
  return (instant) => changes.findLast(({ from }) => from * 1000 <= instant)?.offset ?? offsets[0];
}

export async function setOffset(client: MysqlClient, offset: number): Promise<void> {
  await client.run(`SET time_zone = '${spelledOffset(offset)}'`);
}

/** Fixes the session's offset, so that each local time is one instant. NOW() does not change. Returns the offset. */
export async function holdOffset(client: MysqlClient): Promise<number> {
  const [[seconds]] = await client.rows(`SELECT ${offsetSql('UNIX_TIMESTAMP()')}`);
  const offset = Number(seconds) * 1000;
  await setOffset(client, offset);
  return offset;
}

/**
 * Sets the session's zone. A server knows zones by name only if its time zone tables are loaded, and often they are
 * not. The session then gets the zone's current offset, unless it is in that zone already. Returns that offset if it is
 * wrong for any time in the last 20 years.
 */
export async function setZone(client: MysqlClient, zone: string): Promise<string | undefined> {
  const name = zone === 'UTC' ? '+00:00' : zone;
  if (await client.tryRows(`SET time_zone = ${client.escape(name)}`, UNKNOWN_ZONE)) return undefined;
  const [offsetAt, now] = [offsetsIn(zone), Date.now()];
  const recent = SAMPLES.filter((second) => second * 1000 < now).slice(-20 * 26);
  const wanted = recent.map((second) => offsetAt(second * 1000));
  if ((await offsetsAt(client, recent)).every((offset, at) => offset === wanted[at])) return undefined;
  await setOffset(client, offsetAt(now));
  return wanted.every((offset) => offset === offsetAt(now)) ? undefined : spelledOffset(offsetAt(now));
}
