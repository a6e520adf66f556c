// Tells whether the process that owns a grid is still running. A process id alone is not enough: a restarted
// container has the same ids again, and another container's ids mean nothing here.
import { readFileSync, readlinkSync } from 'node:fs';
import { stat, utimes } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { HOST, hasEnded } from '../../core/system/leftovers.js';

const BEAT_MS = 500;
/** An owner on another machine counts as ended if it has not updated its marker for this long. */
const SILENCE_MS = 5000;

export const NO_OWNER = '0';
const UNKNOWN = '0';

/** When a process started, in clock ticks since the machine did. Undefined if the system does not say. */
function startOf(pid: number): string | undefined {
  try {
    // This /proc may be that of another process namespace.
    if (readlinkSync('/proc/self') !== String(process.pid)) return undefined;
    const status = readFileSync(`/proc/${pid}/stat`, 'utf8');
    // The 22nd field. The second is a name in brackets, which may hold spaces.
    return status.slice(status.lastIndexOf(')') + 2).split(' ')[19];
  } catch {
    return undefined;
  }
}

/** The end of a marker's name: `PID.HOST.START`. */
export const thisOwner = (): string => `${process.pid}.${HOST}.${startOf(process.pid) ?? UNKNOWN}`;

/** Updates the marker's time regularly, until the returned function is called. */
export function keepFresh(marker: string): () => void {
  const timer = setInterval(() => utimes(marker, new Date(), new Date()).catch(() => {}), BEAT_MS).unref();
  return () => clearInterval(timer);
}

async function isKeptFresh(marker: string): Promise<boolean> {
  const touchedAt = async (): Promise<number | undefined> => (await stat(marker).catch(() => undefined))?.mtimeMs;
  const first = await touchedAt();
  if (first === undefined) return false;
  // The owner's clock may be ahead of this one.
  const end = Math.min(first, Date.now()) + SILENCE_MS;
  while (Date.now() < end) {
    await setTimeout(BEAT_MS / 2);
    if ((await touchedAt()) !== first) return true;
  }
  return false;
}

/** True if the marker's owner is still running. A marker from an older release has only the process id. */
export async function isAtWork(marker: string, [pid, host = HOST, start]: readonly string[]): Promise<boolean> {
  if (pid === NO_OWNER) return false;
  if (host !== HOST) return isKeptFresh(marker);
  if (hasEnded(Number(pid))) return false;
  if (start === undefined) return true;
  const started = startOf(Number(pid));
  if (started !== undefined && start !== UNKNOWN) return started === start;
  return Number(pid) !== process.pid || isKeptFresh(marker);
}
