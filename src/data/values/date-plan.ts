import { type Notes, raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { dataFinding } from '../findings.js';
import { type Example, shown } from './cells.js';
import { centuryHint, doubtfulCentury } from './century.js';
import { ambiguous, type ColumnPlan, isOtherDialect, leaveAsText, type PlanContext } from './column-plan.js';
import { dateFormat, FIRST_YEAR, splitFirstYear, withFirstYear } from './date-formats.js';
import { doubtHint, doubtMessage, FORMAT_JOINER } from './dates.js';
import type { SpellingEvidence, TextColumnProfile } from './profile.js';

export const spellingsOf = (format: string | undefined): string[] =>
  format?.split(FORMAT_JOINER).map((name) => splitFirstYear(name).spelling) ?? [];

/** The formats of training that can be trusted for this file's ambiguous dates. */
export const formatsCarriedOver = ({ rule, dates }: SpellingEvidence, context: PlanContext): string[] =>
  isOtherDialect(context) ? [] : spellingsOf(rule.savedFormat).filter((one) => dates.mayBe(one));

/** At prediction, a date such as `03/04/2020` is read as it would be if it stood alone, or it is refused. */
export function refuseSwayedDates(evidence: SpellingEvidence, chosen: string[], context: PlanContext): void {
  const { name, rule, dates } = evidence;
  if (!rule.saved || context.isUsed?.(name) === false) return;
  const hints = [spellingsOf(rule.usualDateFormat), formatsCarriedOver(evidence, context)];
  const doubt = dates.swayedByOthers(chosen, hints, Boolean(context.areUnrelated));
  if (!doubt) return;
  const formats = doubt.formats.filter((format) => chosen.includes(format)).concat(doubt.formats);
  const message = `${doubtMessage(name, doubt)} The other dates are not written as in training.`;
  throw ambiguous(message, doubt.example, doubtHint({ ...doubt, formats }));
}

export function planDates(profile: TextColumnProfile, hints: string[][], context: PlanContext): ColumnPlan | undefined {
  const { name, dates, rule, first } = profile;
  const { notes } = context;
  const agreed = context.agreed?.get(name)?.dateFormat;
  const unweighed = dates.weigh();
  if (unweighed?.formats.length === 0) throw profile.wrongTypeError(unweighed.example);
  if (unweighed) throw ambiguous(doubtMessage(name, unweighed), unweighed.example, doubtHint(unweighed));
  if (dates.clash) {
    const message = `Column "${name}" mixes dates of the forms ${dates.clash.join(' and ')}.`;
    return leaveAsText(
      profile,
      'time.read-as-text',
      ambiguous(message, first.date as Example, 'Write them all one way.'),
      notes,
    );
  }
  const settled = dates.settle(agreed ? [[agreed]] : hints);
  if ('doubt' in settled) {
    const { doubt } = settled;
    const hint = doubtHint(doubt);
    return leaveAsText(profile, 'time.read-as-text', ambiguous(doubtMessage(name, doubt), doubt.example, hint), notes);
  }
  if (!agreed) refuseSwayedDates(profile, settled.formats, context);
  const localDays = dates.areLocalDays && rule.type !== 'timestamp';
  if (context.areUnrelated && rule.type === 'date' && dates.localMidnight && !localDays) {
    const message = `Column "${name}" held days in training. Here ${shown(dates.localMidnight)} could be a day or an instant, as other rows have a time of day.`;
    throw new AssayError('AMBIGUOUS_DATA', message, { hint: 'Give days, such as 2025-01-31.' });
  }
  const found = dates.clock && !localDays ? 'timestamp' : 'date';
  const type = rule.saved && rule.type === 'date' ? found : (rule.type ?? found);
  const dateFormats = withCentury(profile, settled.formats, notes);
  const format = dateFormats.join(FORMAT_JOINER);
  const isIso = format === '' || format === 'yyyy-MM-dd';
  const offsets = type === 'timestamp' && dates.clock && { offsets: dates.offsets };
  return { profile, schema: { name, type, ...(isIso ? {} : { format }), ...offsets }, dateFormats, localDays };
}

/** Adds the first year of the century to formats with two-digit years, if it is not the usual one. */
function withCentury({ name, dates, rule }: TextColumnProfile, formats: string[], notes: Notes): string[] {
  const short = formats.filter((format) => dateFormat(format).shortYear);
  const asInTraining = spellingsOf(rule.savedFormat).some((format) => dateFormat(format).shortYear);
  const century = dates.firstYear ? undefined : doubtfulCentury(name, dates.shortYearsOf(short), asInTraining);
  if (century) {
    raise(
      notes,
      dataFinding(
        'time.two-digit-year',
        `Column "${name}" has two-digit years, which could be in the past or in the future. They are read as ` +
          `${century.span}. ${centuryHint(name, short[0], century)}`,
        { columns: [name] },
      ),
    );
  }
  const firstYear = dates.firstYear ?? (century?.firstYear === FIRST_YEAR ? undefined : century?.firstYear);
  return formats.map((format) => (firstYear && short.includes(format) ? withFirstYear(format, firstYear) : format));
}
