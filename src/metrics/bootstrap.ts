import { fingerprint } from '../core/codec.js';
import { createRandom, shuffle } from '../numeric/random.js';
import { indexes } from '../numeric/stats.js';
import { loadKernel, sharedMemory } from '../numeric/wasm.js';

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

  /** The rows of one resample, in their order, each as often as it is drawn. */
  rowsOf(resample: number): Int32Array {
    const { unitOfRow, draws } = this;
    const times = new Uint8Array(this.units).map((_, unit) => draws[unit * DRAWS + resample]);
    let count = 0;
    for (let row = 0; row < unitOfRow.length; row++) count += times[unitOfRow[row]];
    const rows = new Int32Array(count);
    for (let row = 0, at = 0; row < unitOfRow.length; row++) {
      for (let left = times[unitOfRow[row]]; left > 0; left--) rows[at++] = row;
    }
    return rows;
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

interface BootstrapKernel {
  weightedSums(draws: number, count: number, values: number, units: number, sums: number): void;
}

function openWorkspace(): {
  kernel: BootstrapKernel;
  buffer: ArrayBufferLike;
  at: Record<'draws' | 'values' | 'sums', number>;
  draws?: Uint8Array;
} {
  const { memory, at } = sharedMemory({ draws: MAX_UNITS * DRAWS + 8, values: MAX_UNITS * 8, sums: (DRAWS + 8) * 8 });
  return { kernel: loadKernel<BootstrapKernel>('bootstrap', memory), buffer: memory.buffer, at };
}

/** `draws` are those that its memory holds, so that they are copied only when they change. */
let workspace: ReturnType<typeof openWorkspace> | undefined;

function weightedSums(draws: Uint8Array, byUnit: Float64Array): Float64Array {
  workspace ??= openWorkspace();
  const { kernel, buffer, at } = workspace;
  if (workspace.draws !== draws) new Uint8Array(buffer, at.draws).set(draws);
  workspace.draws = draws;
  new Float64Array(buffer, at.values, MAX_UNITS).set(byUnit);
  kernel.weightedSums(at.draws, DRAWS, at.values, byUnit.length, at.sums);
  return new Float64Array(buffer, at.sums, DRAWS).slice();
}
