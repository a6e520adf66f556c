export const DAY_MS = 86_400_000;

/** A wall-clock time for people to read. Midnight is left out. */
export const wallClockText = (time: number, down: 'minute' | 'second'): string =>
  new Date(time)
    .toISOString()
    .slice(0, down === 'minute' ? 16 : 19)
    .replace(/T[0:]+$/, '')
    .replace('T', ' ');
