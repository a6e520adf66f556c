// Decides how a column that is known to hold times is spelled. `timeSql` and `timesOfColumn` then read it that way.

import { AssayError } from '../../core/errors.js';
import { BLANK_MARKS, isBlankWord, shown } from './cells.js';
import { centuryHint, doubtfulCentury } from './century.js';
import { withFirstYear } from './date-formats.js';
import { DateEvidence, doubtMessage, epochFormatOf, formatToOffer } from './dates.js';

/** The range of numbers such as 20140801. */
export const PACKED_DAYS = { first: 10_000_101, last: 99_991_231 };

/** Minutes and seconds do not help to choose a format, and they would make most values distinct. So they are replaced. */
export const FINE_CLOCK = { pattern: ':[0-5][0-9]:[0-5][0-9]([.][0-9]{1,6})?$', replacement: ':11:11' };

const NOWHERE = { file: '', line: 0 };

/** How to read a column of times. */
export interface TimeReading {
  format?: string;
  timezone: string;
  /** The experiment's own key for `format`, which hints then name in place of the data's `dateFormat`. */
  formatKey?: string;
}

export function notATime(column: string, text: string, { format, formatKey }: Partial<TimeReading>): AssayError {
  const message = `Column "${column}" holds ${shown(text)}, which is not a date${format ? ` of the form ${format}` : ''}.`;
  const offered = formatToOffer(text);
  const example = offered
    ? `\`${formatKey ? `${formatKey}: ${offered}` : `dateFormat: { ${column}: ${offered} }`}\``
    : `\`${formatKey ?? 'dateFormat'}: dd/MM/yyyy\`, epoch-seconds or excel-days`;
  const hint = `Correct the value, or give the data's format, such as ${example}.`;
  return new AssayError('INVALID_DATA', message, { hint });
}

/** The unit of a column of counts since 1970, from its lowest and highest number. Undefined for other numbers. */
export function epochFormatBetween(low: number, high: number): string | undefined {
  const epoch = epochFormatOf(low);
  return high > PACKED_DAYS.last && epoch === epochFormatOf(high) ? epoch : undefined;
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
    this.dates = new DateEvidence({ requested: true, only: reading.format });
  }

  /** Takes the distinct values in sorted order, after `FINE_CLOCK` is replaced in them. */
  add(value: string): void {
    if (value === '' || isBlankWord(value) || BLANK_MARKS.includes(value)) this.blanks.push(value);
    else if (!this.dates.add(value, NOWHERE)) throw notATime(this.column, value, this.reading);
  }

  settle(): SettledSpelling {
    const { column, dates, blanks } = this;
    const { formatKey } = this.reading;
    if (dates.clash) {
      const message = `Column "${column}" mixes dates of the forms ${dates.clash.join(' and ')}.`;
      throw new AssayError('AMBIGUOUS_DATA', message, { hint: 'Write them all one way.' });
    }
    const settled = dates.settle([]);
    if ('doubt' in settled) {
      const key = formatKey ? `\`${formatKey}\`` : "the data's `dateFormat`";
      const hint = `Say which with ${key}, such as \`${formatKey ?? 'dateFormat'}: ${settled.doubt.formats[0]}\`.`;
      throw new AssayError('AMBIGUOUS_DATA', doubtMessage(column, settled.doubt), { hint });
    }
    const { firstYear, areLocalDays } = dates;
    const century = firstYear ? undefined : doubtfulCentury(column, dates.shortYearsOf(settled.formats), false);
    if (century) {
      const message = `Column "${column}" has two-digit years, which could be in the past or in the future.`;
      throw new AssayError('AMBIGUOUS_DATA', message, {
        hint: centuryHint(column, settled.formats[0], century, formatKey),
      });
    }
    const formats = settled.formats.map((one) => (firstYear ? withFirstYear(one, firstYear) : one));
    return { formats, blanks, clock: dates.clock && !areLocalDays, plain: dates.plain && !areLocalDays };
  }
}
