import { createRandom, shuffle } from '../numeric/random.js';
import { indexes } from '../numeric/stats.js';

const RESAMPLES = 1000;
/** More rows or groups than this are pooled at random, so that the cost of a resample does not grow with the data. */
const MOST_UNITS = 500;

/**
 * Resamples of held-out rows, held as how often each unit (a row, a group, or a pool of them) is drawn.
 * The same rows always get the same resamples, which is what pairs two runs. The first "resample" is the rows as they are.
 */
export class Bootstrap {
  readonly units: number;
  readonly unitOfRow: Int32Array;
  private readonly weights: Float64Array[];

  constructor(rows: number, groups?: Int32Array, seed = 0) {
    const random = createRandom(seed, 'bootstrap');
    const positions = new Map<number, number>();
    const memberOfRow =
      groups?.map((group) => positions.get(group) ?? positions.set(group, positions.size).size - 1) ?? indexes(rows);
    const members = groups ? positions.size : rows;
    const units = Math.min(members, MOST_UNITS);
    const place = shuffle(indexes(members), random);
    this.units = units;
    this.unitOfRow = memberOfRow.map((member) => place[member] % units);
    const all = new Float64Array((RESAMPLES + 1) * units).fill(1, 0, units);
    for (let start = units; start < all.length; start += units) {
      for (let draw = 0; draw < units; draw++) all[start + random.below(units)]++;
    }
    this.weights = Array.from({ length: RESAMPLES + 1 }, (_, i) => all.subarray(i * units, (i + 1) * units));
  }

  /** One value for each resample. */
  draws(measure: (weights: Float64Array, resample: number) => number): Float64Array {
    return Float64Array.from(this.weights.map(measure));
  }

  /** The sum over each resample's rows. */
  totals(valueOfRow: (row: number) => number): Float64Array {
    const { unitOfRow } = this;
    const byUnit = new Float64Array(this.units);
    for (let row = 0; row < unitOfRow.length; row++) byUnit[unitOfRow[row]] += valueOfRow(row);
    return this.draws((weights) => dot(weights, byUnit));
  }
}

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}
