// What a learning curve says, for the report and the terminal.
import { counted } from '../../core/errors.js';
import type { Section } from '../../core/stage/section.js';
import type { Interval } from '../../metrics/intervals.js';
import { grouped, percent, range, rounded, signed } from '../../report/wording.js';

export interface CurvePoint {
  share: number;
  /** The training rows, in an average fold. */
  rows: number | null;
  training: number | null;
  heldOut: number | null;
  interval: Interval | null;
  /** The held-out figure minus that of all rows, paired by resample or by fold. */
  difference?: { value: number; interval: Interval | null };
  /** Why this share could not be fitted. */
  fault?: string;
}

export interface LearningCurve {
  /** Of the ranking metric. */
  label: string;
  isHigherBetter: boolean;
  isByTime: boolean;
  /** From the smallest share to 1. */
  points: CurvePoint[];
  notes: string[];
}

/** Only the last step of the curve says what the next rows would add. */
function conclusionOf({ label, points, isHigherBetter, isByTime }: LearningCurve): string {
  const before = points.findLast(({ difference }) => difference?.interval);
  if (!before?.difference?.interval)
    return 'The learning curve cannot tell whether more rows would help, because no smaller share could be tested against all the rows.';
  const { value, interval } = before.difference;
  const change = { low: -interval.high, high: -interval.low };
  const all = counted(Number(points.at(-1)?.rows), 'training row');
  const step = `going from ${isByTime ? 'the latest ' : ''}${grouped(before.rows)} to ${all} changed ${label} by ${signed(-value)} (95% interval ${range(change, signed)})`;
  if (change.low <= 0 && change.high >= 0) return `There is no clear sign that more rows would help: ${step}.`;
  if (change.low > 0 === isHigherBetter) return `More ${isByTime ? 'history' : 'rows'} would probably help: ${step}.`;
  return `${isByTime ? 'The older rows make the model worse' : 'More rows made the model worse'}: ${step}.`;
}

export function describeCurve(curve: LearningCurve): Section[] {
  const { label, points, notes } = curve;
  const conclusion = conclusionOf(curve);
  const line = (side: 'training' | 'heldOut'): number[][] =>
    points.flatMap(({ rows, [side]: value }) => (rows === null || value === null ? [] : [[rows, value]]));
  const series = [
    { name: 'Held out', points: line('heldOut') },
    { name: 'Training', points: line('training') },
  ];
  const table = {
    columns: ['Share', 'Rows', `Training ${label}`, `Held-out ${label}`, '95% interval', 'Against all rows'],
    rows: points.map(({ share, rows, training, heldOut, interval, difference, fault }) => [
      percent(share),
      grouped(rows),
      rounded(training),
      rounded(heldOut),
      fault ? 'not fitted' : interval ? range(interval) : '',
      difference?.interval ? `${signed(difference.value)} (${range(difference.interval, signed)})` : '',
    ]),
  };
  return [
    {
      title: 'The learning curve',
      text: [conclusion, 'Every fit is judged on the same held-out rows.', ...notes].join(' '),
      charts: [
        { kind: 'line', title: `${label} by the number of training rows`, x: 'Training rows', y: label, series },
      ],
      tables: [table],
      summary: [table, conclusion, ...notes],
    },
  ];
}
