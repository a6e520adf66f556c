import { type Notes, raise } from '../../core/context.js';
import { dataFinding } from '../findings.js';
import type { Example } from './cells.js';
import { centuryHint, doubtfulCentury } from './century.js';
import { ambiguous, type ColumnPlan, leaveAsText, type PlanContext } from './column-plan.js';
import { dateFormat, FIRST_YEAR, splitFirstYear, withFirstYear } from './date-formats.js';
import { doubtMessage, FORMAT_JOINER } from './dates.js';
import type { TextColumnProfile } from './profile.js';

export const spellingsOf = (format: string | undefined): string[] =>
  format?.split(FORMAT_JOINER).map((name) => splitFirstYear(name).spelling) ?? [];

export function planDates(
  profile: TextColumnProfile,
  hints: string[][],
  { notes }: PlanContext,
): ColumnPlan | undefined {
  const { name, dates, rule, first } = profile;
  if (dates.clash) {
    const message = `Column "${name}" mixes dates of the forms ${dates.clash.join(' and ')}.`;
    return leaveAsText(
      profile,
      'time.read-as-text',
      ambiguous(message, first.date as Example, 'Write them all one way.'),
      notes,
    );
  }
  const settled = dates.settle(hints);
  if ('doubt' in settled) {
    const { doubt } = settled;
    const hint = `Say which with the data's \`dateFormat\`, such as \`dateFormat: ${doubt.formats[0]}\`.`;
    return leaveAsText(profile, 'time.read-as-text', ambiguous(doubtMessage(name, doubt), doubt.example, hint), notes);
  }
  const localDays = dates.areLocalDays && rule.type !== 'timestamp';
  const found = dates.clock && !localDays ? 'timestamp' : 'date';
  const type = rule.saved && rule.type === 'date' ? found : (rule.type ?? found);
  const dateFormats = withCentury(profile, settled.formats, notes);
  const format = dateFormats.join(FORMAT_JOINER);
  const isIso = format === '' || format === 'yyyy-MM-dd';
  return { profile, schema: { name, type, ...(isIso ? {} : { format }) }, dateFormats, localDays };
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
