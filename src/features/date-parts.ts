import { z } from 'zod';
import { AssayError } from '../core/errors.js';
import type { PlannedColumn } from '../core/stage/declaration.js';
import { defineFeature } from '../core/stage/feature.js';
import type { ColumnOperation } from '../core/stage/operations.js';
import { after } from '../core/stage/summaries.js';
import { isTime } from '../core/table/columns.js';
import { DATE_PARTS, type DatePart } from '../core/table/date-parts.js';
import { nameList } from '../core/validate.js';
import { chosenColumns, madeName, withMadeColumns } from './columns.js';

const USUAL_PARTS: DatePart[] = ['days', 'month', 'day', 'weekday', 'dayOfYear', 'hour'];
/** The number of gaps between dates grows with the square of the number of columns. */
const MAX_COLUMNS_WITH_GAPS = 6;

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every date and timestamp.'),
  parts: z
    .array(z.enum(DATE_PARTS))
    .min(1)
    .optional()
    .describe(
      `\`days\` counts from 1970, and Monday is \`weekday\` 1. Default: ${USUAL_PARTS.join(', ')}, without those that add nothing on the training rows.`,
    ),
  gaps: z
    .boolean()
    .default(true)
    .describe(
      `Adds the days between each pair of dates, for the first ${MAX_COLUMNS_WITH_GAPS} columns. They are named \`b - a\`.`,
    ),
});
type Options = z.output<typeof options>;

interface DatePartsState {
  columns: { name: string; parts: DatePart[] }[];
  gaps: { from: string; to: string }[];
}

const holdsTimes = ({ kind }: PlannedColumn): boolean => isTime(kind);
const gapName = ({ from, to }: DatePartsState['gaps'][number]): string => `${to} - ${from}`;

/** All that the options ask for, before any row is seen. */
function wanted(columns: readonly PlannedColumn[], { columns: names, parts, gaps }: Options): DatePartsState {
  const chosen = chosenColumns(columns, names, holdsTimes);
  const other = chosen.find((column) => !holdsTimes(column));
  if (other) {
    throw new AssayError('INVALID_EXPERIMENT', `Column "${other.name}" holds ${other.kind} values, not dates.`, {
      path: ['columns'],
      hint: 'Declare the column as a date under "types", and put this stage before any vector-assembler.',
    });
  }
  const paired = gaps ? chosen.slice(0, MAX_COLUMNS_WITH_GAPS) : [];
  return {
    columns: chosen.map(({ name, kind }) => ({
      name,
      parts: parts ? [...new Set(parts)] : USUAL_PARTS.filter((part) => part !== 'hour' || kind === 'timestamp'),
    })),
    gaps: paired.flatMap(({ name: to }, at) => paired.slice(0, at).map(({ name: from }) => ({ from, to }))),
  };
}

function operations({ columns, gaps }: DatePartsState): ColumnOperation[] {
  const sums = gaps.map((gap) => ({
    name: gapName(gap),
    terms: [gap.to, gap.from].map((source, at) => ({
      source,
      column: madeName(gapName(gap), source),
      times: at ? -1 : 1,
    })),
  }));
  const ends = sums.flatMap(({ terms }) => terms);
  const parted = columns.map(({ name, parts }) => ({
    name,
    parts: [
      ...parts.map((part) => ({ name: madeName(name, part), part })),
      ...ends.filter(({ source }) => source === name).map(({ column }) => ({ name: column, part: 'days' as const })),
    ],
  }));
  return [
    { kind: 'dateParts', columns: parted },
    { kind: 'addUp', columns: sums },
  ];
}

export const dateParts = defineFeature({
  type: 'date-parts',
  summary:
    'Turns each date into its position in time and its calendar parts, named `column: part`, and adds the gaps between dates.',
  options,

  plan(columns, settings) {
    const { columns: parted, gaps } = wanted(columns, settings);
    const made = parted.map(({ name, parts }) => ({ name, names: parts.map((part) => madeName(name, part)) }));
    return withMadeColumns(columns, made, gaps.map(gapName));
  },

  learn(rows, settings) {
    const all = wanted(rows.columns, settings);
    if (settings.parts) return all;
    const columns = all.columns.map(({ name, parts }) => ({ name, parts: [...parts, 'year' as const] }));
    const asked = columns.flatMap(({ name, parts }) => parts.map((part) => madeName(name, part)));
    const requests = asked.map((column) => ({ kind: 'range' as const, column }));
    return after(rows.summarise(requests, operations({ columns, gaps: [] })), (ranges): DatePartsState => {
      const varying = new Set(asked.filter((_, at) => ranges[at].greatest > ranges[at].least));
      // If the data covers only one year, the day of the year repeats what `days` says.
      const tells = (name: string, part: DatePart): boolean =>
        part === 'days' || varying.has(madeName(name, part === 'dayOfYear' ? 'year' : part));
      const kept = all.columns.map(({ name, parts }) => ({ name, parts: parts.filter((part) => tells(name, part)) }));
      return { ...all, columns: kept };
    });
  },

  operations,
});
