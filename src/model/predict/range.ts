// Finds inputs, and predictions, that lie far outside what the model saw in training. One row is enough.
import { type Notes, raise } from '../../core/context.js';
import { counted, numberText } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { type ColumnSchema, isTime } from '../../core/table/columns.js';
import type { Table } from '../../core/table/table.js';
import { DAY_MS, wallClockText } from '../../core/table/time.js';
import { endsOf, type Limits } from '../../metrics/limits.js';
import { type Fences, fencesOf, type ValueRange } from '../../metrics/value-range.js';
import type { PipelineBody } from '../file/data.js';
import { predictFinding } from '../findings.js';

/** The values that lie beyond a guard's fences, among some rows. */
export interface Strays {
  count: number;
  min: number;
  max: number;
  /** The position of the first, from 0. A cluster does not give it. */
  first?: number;
}

/** The rows that were looked at. Those with a `noun` of their own are not the user's rows in order, so have no position. */
interface Watched {
  count: number;
  noun?: string;
}

export interface Guard extends Fences {
  column: string;
  finding(strays: Strays, rows: Watched): RaisedFinding;
}

/** What a regression knows of its training labels. */
export interface SeenLabel {
  label: ColumnSchema;
  labelRange?: ValueRange;
  possible?: Limits;
}

/** New rows always have later dates, so a date is doubted only when it is this many years from all others. */
const FAR_YEARS = 25;
/** How many times the width of its training range an ageing column may grow. */
const MAX_AGEING = 10;
/** From this many rows on, a fault in most of them is a fault of the whole file. */
const MIN_ROWS_FOR_SERIOUS = 10;

const spanText = ({ min, max }: Pick<Strays, 'min' | 'max'>, text = numberText): string =>
  text(min) === text(max) ? text(min) : `${text(min)} to ${text(max)}`;

/** Such as `in 20 of 200 rows, first in row 7`, with a space before it. */
function whereText({ count, first }: Strays, { count: rows, noun }: Watched): string {
  if (rows === 1) return '';
  if (count === rows) return ` in all ${counted(rows, noun ?? 'row')}`;
  const position = first === undefined || noun ? undefined : `row ${(first + 1).toLocaleString('en-US')}`;
  if (count === 1 && position) return ` in ${position}`;
  return ` in ${count.toLocaleString('en-US')} of ${counted(rows, noun ?? 'row')}${position ? `, first in ${position}` : ''}`;
}

const severityOf = ({ count }: Strays, { count: rows }: Watched): 'serious' | 'warning' =>
  rows >= MIN_ROWS_FOR_SERIOUS && 2 * count > rows ? 'serious' : 'warning';

/** A column of snapshots that grows with the history, as tenure does, may go much further in that direction. */
function withAgeing(fences: Fences, { min, max }: ValueRange, ages = 0): Fences {
  const growth = MAX_AGEING * (max - min) || Number.POSITIVE_INFINITY;
  if (ages > 0) return { ...fences, high: Math.max(fences.high, max + growth) };
  return ages < 0 ? { ...fences, low: Math.min(fences.low, min - growth) } : fences;
}

function inputFences(type: ColumnSchema['type'], range: ValueRange): Fences {
  const { min, max } = range;
  const around = (margin: number): Fences => ({ low: min - margin, high: max + margin });
  if (isTime(type)) return around(FAR_YEARS * 365 * DAY_MS);
  const isYear = type === 'integer' && min >= 1900 && max <= 2100 && min < max && max - min < FAR_YEARS;
  return isYear ? around(FAR_YEARS) : fencesOf(range);
}

function inputGuard({ name, type }: ColumnSchema, range: ValueRange, ages?: number): Guard {
  const text = isTime(type) ? (time: number): string => wallClockText(time, 'minute') : numberText;
  const isConstant = range.min === range.max && !isTime(type);
  const fences = withAgeing(inputFences(type, range), range, ages);
  return {
    column: name,
    ...fences,
    finding(strays, rows) {
      const found = `"${name}" is ${spanText(strays, text)}${whereText(strays, rows)}`;
      const columns = [name];
      if (isConstant) {
        const message = `${found}, but was always ${text(range.min)} in training. The model could not learn its effect, so the predictions ignore the change.`;
        return predictFinding('range.never-varied', message, { columns });
      }
      const message = `${found}, far outside the ${spanText(range, text)} of the training rows. A prediction from such a value is a guess. Check its units and its source.`;
      return predictFinding('range.far-outside', message, { columns, severity: severityOf(strays, rows) });
    },
  };
}

export function inputGuards({
  columns,
  profile,
  decisionRanges = {},
}: Pick<PipelineBody, 'columns' | 'profile' | 'decisionRanges'>): Guard[] {
  const schemas = new Map(columns.map((column) => [column.name, column]));
  const ofMoney = Object.entries(decisionRanges).map(([name, range]) => ({ name, range, ages: undefined }));
  return [...profile, ...ofMoney].flatMap((one) => {
    const column = schemas.get(one.name);
    return column && one.range ? inputGuard(column, one.range, one.ages) : [];
  });
}

export function predictionGuards({ label, labelRange, possible = {} }: SeenLabel): Guard[] {
  if (!labelRange || labelRange.min === labelRange.max) return [];
  const columns = [label.name];
  const ends = endsOf(possible);
  const { low, high } = fencesOf(labelRange);
  const impossible: Guard['finding'] = (strays, rows) => {
    const sides = [
      ...(strays.min < ends.low ? [[`below ${ends.low}`, `down to ${numberText(strays.min)}`]] : []),
      ...(strays.max > ends.high ? [[`above ${ends.high}`, `up to ${numberText(strays.max)}`]] : []),
    ];
    const [beyond, reach] = [sides.map(([side]) => side).join(' or '), sides.map(([, end]) => end).join(' and ')];
    const keys = Object.entries(possible).map(([key, value]) => `${key}: ${value}`);
    const message = `The prediction is ${beyond}${whereText(strays, rows)} (${reach}), though "${label.name}" never was in training. To rule that out, add \`limits: { ${keys.join(', ')} }\` to the experiment.`;
    return predictFinding('range.impossible-prediction', message, { columns });
  };
  const extreme: Guard['finding'] = (strays, rows) => {
    const message = `The prediction is ${spanText(strays)}${whereText(strays, rows)}, far outside the ${spanText(labelRange)} that "${label.name}" had in training. Check the inputs of such a row before you use its prediction.`;
    return predictFinding('range.extreme-prediction', message, { columns, severity: severityOf(strays, rows) });
  };
  return [
    { column: label.name, ...ends, finding: impossible },
    {
      column: label.name,
      // What lies beyond a limit is reported once, as impossible.
      low: possible.min === undefined ? low : Number.NEGATIVE_INFINITY,
      high: possible.max === undefined ? high : Number.POSITIVE_INFINITY,
      finding: extreme,
    },
  ];
}

/** Adds up the strays of each guard over the batches of one prediction. */
export class RangeMonitor {
  private readonly found = new Map<Guard, Strays>();
  private rows = 0;

  constructor(
    private readonly inputs: readonly Guard[],
    private readonly outputs: readonly Guard[] = [],
  ) {}

  private scan(guard: Guard, values: Float64Array): void {
    const { low, high } = guard;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (!(value < low || value > high)) continue;
      const strays = this.found.get(guard) ?? { count: 0, min: value, max: value, first: this.rows + row };
      strays.count++;
      strays.min = Math.min(strays.min, value);
      strays.max = Math.max(strays.max, value);
      this.found.set(guard, strays);
    }
  }

  watch({ columns, rowCount }: Table, predicted?: Float64Array): void {
    const byName = new Map(columns.map((column) => [column.name, column]));
    for (const guard of this.inputs) {
      const column = byName.get(guard.column);
      if (column && column.kind !== 'text') this.scan(guard, column.values);
    }
    if (predicted) for (const guard of this.outputs) this.scan(guard, predicted);
    this.rows += rowCount;
  }

  findings(noun?: string): RaisedFinding[] {
    return [...this.found].map(([guard, strays]) => guard.finding(strays, { count: this.rows, noun }));
  }

  report(notes: Notes): void {
    raise(notes, ...this.findings());
  }
}

const guards = new WeakMap<PipelineBody, [Guard[], Guard[]]>();

/** A server asks for one with each request, so a model's guards are made only once. */
export function rangeMonitorOf(body: PipelineBody): RangeMonitor {
  const own = guards.get(body) ?? [
    inputGuards(body),
    'labelRange' in body ? predictionGuards(body as PipelineBody & SeenLabel) : [],
  ];
  guards.set(body, own);
  return new RangeMonitor(...own);
}
