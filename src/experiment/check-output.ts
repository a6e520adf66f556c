// Validates what a plug-in check returns, before any of it reaches a record or a report.
import { z } from 'zod';
import { SEVERITIES } from '../core/findings.js';
import { type CheckOutput, codeSchema, parseFromCheck } from '../core/stage/check.js';
import type { Section, SectionChart, SectionTable } from '../core/stage/section.js';
import { spreadRows } from '../core/table/table.js';
import { nameList } from '../core/validate.js';

/** A run's details must not grow with the data. */
const [MAX_TABLE_ROWS, MAX_BARS, MAX_POINTS] = [500, 50, 1000];

const finding = z.object({
  code: codeSchema(),
  message: z.string().min(1),
  severity: z.enum(SEVERITIES).optional(),
  hint: z.string().optional(),
  columns: nameList.optional(),
});

const output = z.strictObject({ findings: z.array(finding).nullish(), result: z.unknown().optional() });

export function parseOutput(type: string, given: unknown): CheckOutput {
  const whole = Array.isArray(given) ? { findings: given } : (given ?? {});
  const lead = `The check "${type}" must return { findings, result }, or a list of findings`;
  const { findings, result } = parseFromCheck(output, whole, lead);
  return { findings: findings ?? [], result };
}

/** A ratio over no rows is NaN, which is a blank here and no fault. */
const isBlank = (value: unknown): boolean => value == null || (typeof value === 'number' && !Number.isFinite(value));
const orNull = <S extends z.ZodType>(schema: S) =>
  z.preprocess((value) => (isBlank(value) ? null : value), schema.nullable());

const shortened = (title: string | undefined, most: number, count: number): string | undefined =>
  count > most ? `${title ?? 'Rows'} (the first ${most} of ${count})` : title;

const table = z
  .strictObject({
    title: z.string().optional(),
    columns: z.array(z.string()),
    rows: z.array(z.array(orNull(z.union([z.string(), z.number(), z.boolean()])))),
    isFolded: z.boolean().optional(),
  })
  .transform(
    ({ title, columns, rows, ...rest }): SectionTable => ({
      ...rest,
      title: shortened(title, MAX_TABLE_ROWS, rows.length),
      columns,
      rows: rows.slice(0, MAX_TABLE_ROWS),
    }),
  );

const bar = z.object({ name: z.coerce.string(), value: orNull(z.number()) });
const line = z.object({
  name: z.coerce.string(),
  points: z.array(z.array(orNull(z.number())).length(2)),
  dots: z.boolean().optional(),
});

function drawable(points: readonly (number | null)[][]): number[][] {
  const whole = points.filter((point): point is number[] => !point.includes(null));
  return Array.from(spreadRows(whole.length, MAX_POINTS), (at) => whole[at]);
}

const chart = z
  .discriminatedUnion('kind', [
    z.strictObject({ kind: z.literal('bar'), title: z.string(), bars: z.array(bar) }),
    z.strictObject({
      kind: z.literal('line'),
      title: z.string(),
      x: z.string().optional(),
      y: z.string().optional(),
      series: z.array(line),
      markX: z.number().optional(),
      logX: z.boolean().optional(),
      xNames: z.array(z.coerce.string()).optional(),
    }),
  ])
  .transform((given): SectionChart => {
    if (given.kind === 'line')
      return { ...given, series: given.series.map((one) => ({ ...one, points: drawable(one.points) })) };
    const bars = given.bars.flatMap(({ name, value }) => (value === null ? [] : { name, value }));
    return { ...given, title: shortened(given.title, MAX_BARS, bars.length) as string, bars: bars.slice(0, MAX_BARS) };
  });

const section = z.strictObject({
  title: z.string().min(1),
  text: z.string().optional(),
  charts: z.array(chart).optional(),
  tables: z.array(table).optional(),
  summary: z.array(z.union([z.string(), table])).optional(),
});

export const parseSections = (type: string, given: unknown): Section[] =>
  parseFromCheck(z.array(section), [given ?? []].flat(), `The check "${type}" described a section that is not valid`);
