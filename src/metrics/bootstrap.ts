import { fingerprint } from '../core/codec.js';
import { createRandom, shuffle } from '../numeric/random.js';
import { indexes } from '../numeric/stats.js';

/** The original rows, and a thousand resamples. */
const DRAWS = 1001;
/** More rows or groups than this are pooled at random, so that the cost of a resample does not grow with the data. */
const MAX_UNITS = 500;

export const ratio = (parts: Float64Array, wholes: Float64Array): Float64Array =>
  parts.map((part, i) => part / wholes[i]);

/** Numbers the groups from 0, in the order in which they first occur. */
function renumbered(groups: Int32Array): { memberOfRow: Int32Array; members: number } {
  const positions = new Map<number, number>();
  const memberOfRow = groups.map((group) => positions.get(group) ?? positions.set(group, positions.size).size - 1);
  return { memberOfRow, members: positions.size };
}

/**
 * Bootstrap resamples of held-out rows, stored as how often each unit (a row, a group, or a pool of them) is drawn. The
 * same rows always get the same resamples, so two runs can be paired. Resample 0 is the original rows.
 */
export class Bootstrap {
  readonly units: number;
  /** The weight of each resample: its number of rows, unless they are weighted. */
  readonly weight: Float64Array;
  /** Equal for two bootstraps exactly when they draw the same rows, with the same weights. */
  readonly fingerprint: string;
  private readonly unitOfRow: Int32Array;
  private readonly draws: Uint8Array;

  /** Weights do not change how often a row is drawn. A drawn row counts with its weight. */
  constructor(
    readonly rows: number,
    groups?: Int32Array,
    private readonly rowWeights?: Float64Array,
  ) {
    const { memberOfRow, members } = groups ? renumbered(groups) : { memberOfRow: indexes(rows), members: rows };
    const units = Math.min(members, MAX_UNITS);
    const { place, draws } = drawsFor(members, units);
    this.units = units;
    this.unitOfRow = memberOfRow.map((member) => place[member] % units);
    this.draws = draws;
    this.weight = this.totals(() => 1);
    this.fingerprint = fingerprint(this.unitOfRow, this.draws, ...(rowWeights ? [rowWeights] : []));
  }

  /** The weighted sum over each resample's rows. */
  totals(valueOfRow: (row: number) => number): Float64Array {
    const { unitOfRow, rowWeights } = this;
    const byUnit = new Float64Array(this.units);
    for (let row = 0; row < unitOfRow.length; row++)
      byUnit[unitOfRow[row]] += valueOfRow(row) * (rowWeights ? rowWeights[row] : 1);
    return weightedSums(this.draws, byUnit);
  }

  /**
   * For each kind from 0, returns the weight of its rows in each resample, or the weighted sum of their `values`. Rows
   * of kind -1 are skipped.
   */
  counts(kindOfRow: Float64Array, kinds: number, values?: Float64Array): Float64Array[] {
    const { unitOfRow, rowWeights } = this;
    const byKind = Array.from({ length: kinds }, () => new Float64Array(this.units));
    for (let row = 0; row < unitOfRow.length; row++) {
      if (kindOfRow[row] >= 0)
        byKind[kindOfRow[row]][unitOfRow[row]] += (values ? values[row] : 1) * (rowWeights ? rowWeights[row] : 1);
    }
    return byKind.map((byUnit) => weightedSums(this.draws, byUnit));
  }
}

let latest: { place: Int32Array; draws: Uint8Array } | undefined;

/** Runs that are compared have the same number of rows or groups, and so share their draws. */
function drawsFor(members: number, units: number): NonNullable<typeof latest> {
  if (latest?.place.length !== members) {
    const random = createRandom(0, 'bootstrap');
    latest = { place: shuffle(indexes(members), random), draws: drawWeights(units, random.below) };
  }
  return latest;
}

/** Unit by unit, how often each resample draws it. */
function drawWeights(units: number, below: (bound: number) => number): Uint8Array {
  const weights = new Uint8Array(units * DRAWS);
  for (let unit = 0; unit < units; unit++) weights[unit * DRAWS] = 1;
  for (let resample = 1; resample < DRAWS; resample++) {
    for (let draw = 0; draw < units; draw++) weights[below(units) * DRAWS + resample]++;
  }
  return weights;
}

function weightedSums(weights: Uint8Array, byUnit: Float64Array): Float64Array {
  const sums = new Float64Array(DRAWS);
  const used = [...byUnit.keys()].filter((unit) => byUnit[unit] !== 0);
  for (let at = 0; at < used.length; at += 4) addFour(sums, weights, used.slice(at, at + 4), byUnit);
  return sums;
}

/** Adds up to four units in one pass over the sums, for speed. */
function addFour(sums: Float64Array, weights: Uint8Array, units: number[], byUnit: Float64Array): void {
  const [a, b = 0, c = 0, d = 0] = units.map((unit) => unit * DRAWS);
  const [ofA, ofB = 0, ofC = 0, ofD = 0] = units.map((unit) => byUnit[unit]);
  for (let i = 0; i < DRAWS; i++) {
    sums[i] = sums[i] + weights[a + i] * ofA + weights[b + i] * ofB + weights[c + i] * ofC + weights[d + i] * ofD;
  }
}
