// The columns of `evaluate`, for rows that may lack some of them.
import { type Notes, raise } from '../../core/context.js';
import { AssayError, listOf, suggest } from '../../core/errors.js';
import type { Column } from '../../core/table/table.js';
import type { Settings } from '../../experiment/schema.js';
import { judgingFinding } from './findings.js';
import type { JudgingOptions } from './workplace.js';

export interface Reviewed {
  /** The experiment's `evaluate`, with the segments that the caller adds. */
  settings: NonNullable<Settings['evaluate']>;
  /** Those that the caller adds. */
  asked: string[];
  /** The columns of both. */
  names: string[];
}

export function reviewedOf(config: Record<string, unknown>, options: JudgingOptions): Reviewed {
  const { by = [], ...rest } = (config.evaluate ?? {}) as Reviewed['settings'];
  const asked = [options.by ?? []].flat();
  const all = [...new Set([...by, ...asked])];
  const settings = { ...(all.length > 0 && { by: all }), ...rest };
  return { settings, asked, names: rest.baseline === undefined ? all : [...all, rest.baseline] };
}

/** Leaves out what the rows lack, and says so. A column that the caller asked for must be there. */
export function withColumnsFound(
  { settings, asked, names }: Reviewed,
  found: ReadonlyMap<string, Column>,
  { why, choices }: { why: string; choices: readonly string[] },
  notes: Notes,
): { evaluate: Settings['evaluate']; evaluated: Column[] } {
  const unknown = asked.find((name) => !found.has(name));
  if (unknown !== undefined) {
    throw new AssayError('MISSING_COLUMN', `There is no column "${unknown}" for --by: ${why}.`, {
      hint: choices.length > 0 ? suggest(unknown, choices) : 'Leave out --by.',
    });
  }
  const by = settings.by?.filter((name) => found.has(name)) ?? [];
  const baseline = found.get(settings.baseline ?? '')?.kind === 'number' ? settings.baseline : undefined;
  const kept = baseline === undefined ? by : [...by, baseline];
  const lacking = names.filter((name) => !kept.includes(name));
  if (lacking.length > 0) {
    const message = `What \`evaluate\` asks of ${listOf(lacking)} is not measured: ${why}.`;
    raise(notes, judgingFinding('test.not-measured', message, { columns: lacking }));
  }
  return {
    evaluate:
      kept.length > 0 || settings.top || settings.amount
        ? { ...settings, by: by.length > 0 ? by : undefined, baseline }
        : undefined,
    evaluated: kept.map((name) => found.get(name) as Column),
  };
}
