// Decides how a column that is known to hold times is spelled. `timeSql` and `timesOfColumn` then read it that way.

import { type Notes, raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { dataFinding } from '../findings.js';
import { BLANK_MARKS, isBlankWord, shown } from './cells.js';
import { centuryHint, doubtfulCentury } from './century.js';
import { dateFormat, withFirstYear } from './date-formats.js';
import { DateEvidence, type Doubt, doubtHint, doubtMessage, formatToOffer } from './dates.js';
import { epochFormatOf, hasRareReading } from './readings.js';

/** The range of numbers such as 20140801. */
export const PACKED_DAYS = { first: 10_000_101, last: 99_991_231 };

/** Minutes and seconds do not help to choose a format, and they would make most values distinct. So they are replaced. */
export const FINE_CLOCK = { pattern: ':[0-5][0-9]:[0-5][0-9]([.][0-9]{1,6})?$', replacement: ':11:11' };

const AS_IN_TRAINING = 'Write the times as the training data did.';
const NOWHERE = { file: '', line: 0 };

/** How to read a column of times. */
export interface TimeReading {
  format?: string;
  timezone: string;
  /** The experiment's own key for `format`, which hints then name in place of the data's `dateFormat`. */
  formatKey?: string;
  /** At prediction, the formats that training chose. It is empty if the model has no record of them. */
  trained?: readonly string[];
  /** Gets the formats that were chosen, so that a model can keep them. */
  onChosen?(formats: readonly string[]): void;
  /** Is told of a choice that took weighing. */
  notes?: Pick<Notes, 'warn'>;
}

export function notATime(column: string, text: string, { format, formatKey }: Partial<TimeReading>): AssayError {
  const message = `Column "${column}" holds ${shown(text)}, which is not a date${format ? ` of the form ${format}` : ''}.`;
  const offered = formatToOffer(text);
  const example = offered
    ? `\`${formatKey ? `${formatKey}: ${offered}` : `dateFormat: { ${column}: ${offered} }`}\``
    : `\`${formatKey ?? 'dateFormat'}: dd/MM/yyyy\`, epoch-seconds or excel-days`;
  const ending = /\d/.test(text) ? '' : " If it is in a line under the table, set the data's `lastLine`.";
  const hint = `Correct the value, or give the data's format, such as ${example}.${ending}`;
  return new AssayError('INVALID_DATA', message, { hint });
}

/**
 * The format of a column of numbers, if its lowest and highest number leave no doubt about it: a unit since 1970, or
 * `yyyyMMdd`, which every value must then be checked to fit. Undefined if the values must be weighed.
 */
export function formatBetween(low: number, high: number, { trained }: TimeReading): string | undefined {
  // A column with no values has the format of training.
  if (!(low <= high)) return trained?.[0] ?? 'yyyyMMdd';
  const epoch = high > PACKED_DAYS.last && epochFormatOf(low) === epochFormatOf(high) ? epochFormatOf(low) : undefined;
  const format = epoch ?? 'yyyyMMdd';
  if (trained) return trained.length === 0 || trained.includes(format) ? format : undefined;
  const isPlain = epoch ? ![low, high].map(String).some(hasRareReading) : low > 1900e4 && low < 2100e4;
  return isPlain ? format : undefined;
}

export interface SettledSpelling {
  formats: string[];
  /** The texts that mean a blank. */
  blanks: string[];
  /** False if each value names a day, whatever time and offset it is written with. */
  clock: boolean;
  /** Whether SQL can cast every value without rewriting it. */
  plain: boolean;
}

/** Checks every distinct value, so that the chosen formats read them all and none silently becomes blank. */
export class TimeSpelling {
  private readonly dates: DateEvidence;
  private readonly blanks: string[] = [];

  constructor(
    private readonly column: string,
    private readonly reading: TimeReading,
  ) {
    this.dates = new DateEvidence({
      requested: true,
      only: reading.format,
      column,
      trained: reading.trained,
      // The size of a count shows its unit.
      also: reading.trained?.filter((name) => !dateFormat(name).count),
    });
  }

  /** Takes the distinct values in sorted order, after `FINE_CLOCK` is replaced in them. */
  add(value: string): void {
    if (value === '' || isBlankWord(value) || BLANK_MARKS.includes(value)) this.blanks.push(value);
    else if (!this.dates.add(value, NOWHERE)) throw this.notATime(value);
  }

  settle(): SettledSpelling {
    const { column, dates, blanks } = this;
    const { formatKey, trained, onChosen } = this.reading;
    const unweighed = dates.weigh();
    if (unweighed) throw unweighed.formats.length > 0 ? this.doubted(unweighed) : this.notATime(unweighed.example.text);
    if (dates.clash) {
      const message = `Column "${column}" mixes dates of the forms ${dates.clash.join(' and ')}.`;
      throw new AssayError('AMBIGUOUS_DATA', message, { hint: 'Write them all one way.' });
    }
    const settled = dates.settle([trained ?? []]);
    if ('doubt' in settled) throw this.doubted(settled.doubt);
    const swayed = trained?.length ? dates.swayedByOthers(settled.formats, [trained], true) : undefined;
    if (swayed) throw this.doubted(swayed);
    if (settled.formats.length === 0 && trained?.length)
      return {
        formats: [...trained],
        blanks,
        clock: true,
        plain: trained.every((name) => /^yyyy[-/]MM[-/]dd$/.test(name)),
      };
    const { firstYear, areLocalDays } = dates;
    const century = firstYear ? undefined : doubtfulCentury(column, dates.shortYearsOf(settled.formats), false);
    if (century) {
      const message = `Column "${column}" has two-digit years, which could be in the past or in the future.`;
      throw new AssayError('AMBIGUOUS_DATA', message, {
        hint: centuryHint(column, settled.formats[0], century, formatKey),
      });
    }
    const formats = settled.formats.map((one) => (firstYear ? withFirstYear(one, firstYear) : one));
    onChosen?.(formats);
    this.tellOfWeighing();
    return { formats, blanks, clock: dates.clock && !areLocalDays, plain: dates.plain && !areLocalDays };
  }

  private tellOfWeighing(): void {
    const { column, reading, dates } = this;
    for (const format of dates.weighedFormats) {
      const message = `The times of column "${column}" are read as ${format}, which fits them better than any other format.`;
      if (reading.notes) raise(reading.notes, dataFinding('time.format-chosen', message, { columns: [column] }));
    }
  }

  private notATime(text: string): AssayError {
    const { column, reading } = this;
    if (!reading.trained?.length) return notATime(column, text, reading);
    const error = notATime(column, text, { format: reading.trained.join(' or ') });
    error.hint = AS_IN_TRAINING;
    return error;
  }

  private doubted(doubt: Doubt): AssayError {
    const { formatKey, trained } = this.reading;
    const hint = trained?.length ? AS_IN_TRAINING : doubtHint(doubt, formatKey, formatKey ? '' : undefined);
    return new AssayError('AMBIGUOUS_DATA', doubtMessage(this.column, doubt), { hint });
  }
}
