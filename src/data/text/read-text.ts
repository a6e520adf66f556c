import { Journal } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import type { ReadJob, Scanned } from '../part.js';
import type { ColumnPlan } from '../values/column-plan.js';
import { settleLongValues } from '../values/long-values.js';
import { planColumns, whyText } from '../values/plan.js';
import { directRows } from './direct.js';
import { checkUnnamedValues } from './header.js';
import { type OpenFile, openAll, type TextPart } from './open.js';
import { agreeOnSpellings, dialectOf } from './parts.js';
import { prepareAll } from './prepare.js';
import { selectSql } from './select.js';

/** JSON distinguishes "12" from 12. If a column is only copied, its strings stay text. */
const isCopiedText = (name: string, opened: readonly OpenFile[], { use, source }: ReadJob): boolean =>
  Boolean(use?.isOnlyCopied(name)) && !source.decimal && opened.every(({ text }) => text.holdsOnlyStrings?.(name));

/** Reads files whose values are texts as one table, with types that fit them all. */
export async function readText(parts: readonly TextPart[], job: ReadJob): Promise<Scanned> {
  const { files: opened, names } = await openAll(parts, job);
  if (opened.length === 0) throw new AssayError('INVALID_DATA', 'The file is empty.', { file: parts[0].file });
  const [{ text }] = opened;
  const journal = new Journal();
  let { files, profiles } = await prepareAll(opened, names, { ...job, notes: journal });
  const rows = files.reduce((sum, file) => sum + file.rows, 0);
  const staysText = (name: string): boolean => isCopiedText(name, opened, job);
  const context = { ...job, ...dialectOf(text), rows, staysText };
  const { agreed, respellings } = opened.length > 1 ? agreeOnSpellings(opened, profiles, context) : {};
  if (respellings?.size) ({ files, profiles } = await prepareAll(opened, names, job, respellings));
  else journal.replayInto(job.notes);
  const plans = planColumns(profiles, { ...context, agreed });
  if (!job.source.columns) checkUnnamedValues(text.header ?? [], profiles, job.notes);
  // A delimiter at the end of every line makes a column with no name and no values.
  const isSpare = ({ profile }: ColumnPlan, at: number): boolean =>
    text.header?.[at]?.trim() === '' && !profile.isText && Object.keys(profile.first).length === 0;
  const kept = plans.every(isSpare) ? plans : plans.filter((plan, at) => !isSpare(plan, at));
  const skip = text.layout?.skipped;
  const ranges = files.length === 1 && rows > 0 ? files[0].ranges : undefined;
  const select = (respell = (plan: ColumnPlan): ColumnPlan => plan): string => {
    const all = plans.map(respell);
    const chosen = kept.map((plan) => all[plans.indexOf(plan)]);
    return selectSql(files, all, chosen, job.session.timezone);
  };
  if (job.exact) await settleLongValues(kept, select, job);
  return {
    sql: select(),
    paths: files.map(({ path }) => path),
    columns: kept.map(({ schema }) => schema),
    rows,
    whyText: whyText(kept),
    direct: ranges && text.plain && directRows(text.plain, plans.slice(0, text.width), ranges, job.session.threads),
    detected: { ...text.detected, ...(skip && { skip }) },
  };
}
