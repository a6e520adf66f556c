import { type Notes, raise } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import { isNumeric } from '../../core/table/columns.js';
import { counting } from '../count-labels.js';
import { dataFinding } from '../findings.js';
import { INSTANT } from '../losses.js';
import { shown, unpadded } from './cells.js';
import { judgeCodes } from './codes.js';
import { type ColumnPlan, type PlanContext, where } from './column-plan.js';
import { dateFormat, readTime } from './date-formats.js';
import { formatsCarriedOver, planDates, spellingsOf } from './date-plan.js';
import { markInTraining, marksCarriedOver, planNumbers, provenMarks } from './number-plan.js';
import { numberOf } from './numbers.js';
import type { TextColumnProfile } from './profile.js';
import { checkSentinelDates, checkSentinels, mayBeEmptyDay } from './sentinels.js';

/** Chooses every column's type and format. If one column is ambiguous, the file's other columns may decide it. */
export function planColumns(profiles: readonly TextColumnProfile[], context: PlanContext): ColumnPlan[] {
  const kinds = profiles.map((profile) => kindOf(profile, context));
  const numeric = profiles.filter((_, index) => kinds[index] === 'number');
  const dated = profiles.filter((_, index) => kinds[index] === 'date');
  // If a column is written differently than in training, the saved formats cannot be trusted for this file.
  const changedMarks = numeric.flatMap((profile) =>
    profile.rule.saved ? provenMarks(profile).filter((mark) => mark !== markInTraining(profile)) : [],
  );
  const changedDates = dated.flatMap(({ rule, dates }) =>
    rule.saved ? dates.orderedFormats.filter((name) => !rule.savedFormat?.includes(name)) : [],
  );
  const fileMarks = numeric.flatMap(provenMarks);
  const fileDates = dated.flatMap(({ dates }) => dates.orderedFormats);

  return profiles.map((profile, index) => {
    const { name, rule } = profile;
    let plan: ColumnPlan | undefined;
    if (kinds[index] === 'boolean') plan = { profile, schema: { name, type: 'boolean' } };
    else if (kinds[index] === 'number') {
      plan = planNumbers(profile, [changedMarks, marksCarriedOver(profile, context), fileMarks], context);
    } else if (kinds[index] === 'date') {
      const saved = formatsCarriedOver(profile, context);
      plan = planDates(profile, [spellingsOf(rule.usualDateFormat), changedDates, saved, fileDates], context);
    } else checkStrayText(profile, context);
    plan ??= { profile, schema: { name, type: 'text' } };
    if ((plan.schema.offsets ?? 'none') !== 'none' && context.use?.keepsInstants?.(name)) plan.sqlType = INSTANT;
    countChanges(plan, context);
    if (!rule.id) checkSample(plan, context.notes);
    return plan;
  });
}

export function kindOf(profile: TextColumnProfile, context: PlanContext): 'number' | 'date' | 'boolean' | 'text' {
  const { notes, typed = false } = context;
  const { first, numbers, rule } = profile;
  if (profile.holdsTimes) return 'date';
  if (rule.type) return isNumeric(rule.type) ? 'number' : rule.type === 'boolean' ? 'boolean' : 'text';
  if (first.other || profile.isText) return 'text';
  if ((first.number || first.boolean) && context.staysText?.(profile.name)) return 'text';
  if (first.boolean) return first.number || first.date ? 'text' : 'boolean';
  if (first.date && !first.number) return 'date';
  if (first.date && !numbers.plain) return 'text';
  if (first.date && !/^\d+$/.test(first.date.text)) return 'text';
  if (!first.number) return first['blank word'] ? 'text' : 'number';
  const isCode = numbers.code || (numbers.long && !(numbers.decimals['.'] || numbers.decimals[',']));
  if (isCode || numbers.onlyBookkeeping) return 'text';
  const codes = judgeCodes(profile, typed);
  if (codes) raise(notes, codes.finding);
  return codes?.areCodes ? 'text' : 'number';
}

/** Looks for values that stand for "unknown". */
function checkSample(plan: ColumnPlan, notes: Notes): void {
  const { profile, schema, mark, dateFormats = [] } = plan;
  const { name, sample } = profile;
  if (!mark && !(dateFormats.length > 0 && sample.texts.some(mayBeEmptyDay))) return;
  const blanks = blanksOf(plan);
  const texts = blanks.size > 0 ? sample.texts.filter((text) => !blanks.has(unpadded(text))) : sample.texts;
  const timeOf = (text: string): number =>
    dateFormats.map((format) => readTime(text, dateFormat(format))).find(Boolean)?.time ?? Number.NaN;
  const spelled = (text: string): number => (mark ? numberOf(unpadded(text), mark) : timeOf(unpadded(text)));
  const values = new Float64Array(texts.map(mark && !schema.format ? Number.parseFloat : spelled));
  if (mark) checkSentinels(name, values, notes);
  else checkSentinelDates(name, values, (time) => unpadded(texts[values.indexOf(time)]), notes);
}

/** One mistyped amount turns a column into text, which would otherwise go unnoticed. */
function checkStrayText({ name, first, others, isText, rule }: TextColumnProfile, { notes, rows }: PlanContext): void {
  const usual = first.number ?? first.date;
  const stray = first.other ?? (first.number && first.date);
  if (rule.type || isText || !usual || !stray || others > Math.max(1, rows / 10) || rows < 3) return;
  const kind = first.number ? 'numbers' : 'dates';
  const more = others > 1 ? ` and ${counted(others - 1, 'more such value')}` : '';
  raise(
    notes,
    dataFinding(
      first.number ? 'data.read-as-text' : 'time.read-as-text',
      `Column "${name}" is read as text, because among its ${kind} it holds ${where(stray)}${more}. ` +
        `Correct that, or list it under \`blanks\` if it means a missing value. If it is a code, set \`types: { ${name}: text }\`.`,
      { columns: [name] },
    ),
  );
}

/** For an error, should something need numbers from a text column in which words are too common for a finding. */
export const whyText = (plans: readonly ColumnPlan[]): Map<string, string> =>
  new Map(
    plans.flatMap(({ schema: { name, type }, profile: { first } }) => {
      const stray = first.other ?? first.date ?? first.boolean;
      if (type !== 'text' || !first.number || !stray) return [];
      return [[name, `Column "${name}" is read as text, because it holds ${where(stray)} of ${stray.file}.`] as const];
    }),
  );

/** The texts that this column reads as blanks, with how often each occurs. */
export function blanksOf({ profile, schema, mark, dashIsZero }: ColumnPlan): Map<string, number> {
  if (schema.type === 'text') return profile.blanks;
  return new Map([
    ...profile.blanks,
    ...[...profile.blankWords].filter(([text]) => !(dashIsZero && text === '-')),
    ...[...profile.respelledBlanks].filter(([text]) => mark && profile.blankNumbers.includes(numberOf(text, mark))),
  ]);
}

function countChanges(plan: ColumnPlan, { notes, step }: PlanContext): void {
  const column = plan.schema.name;
  for (const [text, count] of blanksOf(plan))
    notes.count({ step, column, count, ...counting('value', `${shown(text)} read as blank`) });
  if (plan.dashIsZero)
    notes.count({ step, column, count: plan.profile.accountingZeros, ...counting('value', '"-" read as zero') });
  const { bare } = plan.profile.padded;
  if (plan.schema.type === 'text' && bare)
    notes.count({ step, column, count: bare, ...counting('value', 'trimmed of spaces') });
}
