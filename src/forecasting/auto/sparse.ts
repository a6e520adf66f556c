import { mean } from '../../numeric/stats.js';

const SPARSE_SHARE = 0.3;
const [RECENT_STEPS, CYCLES] = [200, 5];

/**
 * True if the series has recently been 0 so often that its median and its mean differ much.
 * Blanks are ignored, and so are times that are always 0, such as a shop's nights and Sundays.
 */
export function isSparse(values: Float64Array, seasons: readonly number[]): boolean {
  const season = seasons.findLast((length) => values.length >= CYCLES * length) ?? 1;
  const recent = values.subarray(-Math.max(RECENT_STEPS, CYCLES * season));
  const isOpen = new Uint8Array(season);
  for (let i = 0; i < recent.length; i++) if (recent[i]) isOpen[i % season] = 1;
  const open = recent.filter((value, i) => isOpen[i % season] && !Number.isNaN(value));
  return mean(open.map((value) => Number(value === 0))) > SPARSE_SHARE;
}
