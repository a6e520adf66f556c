import type { Row } from '../../core/table/table.js';
import type { FitFacts } from '../typed.js';

type Band<Label extends string> = { [Name in `${Label}_low` | `${Label}_high`]: number | null };

type TimeField<Experiment> = Experiment extends { time: infer Name extends string } ? { [Key in Name]: string } : Row;

/** One step of one backtest. Times are ISO text, such as `2024-03-01`. */
interface Backtested {
  /** The first step of the backtest. */
  origin: string;
  date: string;
  /** The label. */
  series: string;
  actual: number | null;
  prediction: number;
  low: number | null;
  high: number | null;
}

export interface TypedForecast<Facts extends FitFacts> {
  /** One row for each series and step. */
  prediction: ([Facts['labelName']] extends [never] ? Row : { [Name in Facts['labelName']]: number }) &
    TimeField<Facts['experiment']> &
    (Facts['options'] extends { intervals: true }
      ? Band<Facts['labelName']>
      : 'intervals' extends keyof Facts['options']
        ? Partial<Band<Facts['labelName']>>
        : unknown);
  heldOut: Backtested;
  sureMetric: never;
  isAlwaysMeasured: false;
  holdsRowsOut: true;
  scoresRows: false;
}
