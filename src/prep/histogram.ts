import { z } from 'zod';
import { AssayError, counted } from '../core/errors.js';
import { definePrep } from '../core/stage/prep.js';
import { asDouble } from './dialect.js';
import { withoutNoise } from './exact.js';
import { countWhere, StageInput } from './stage-input.js';

const MAX_BINS = 1_000_000;
const DEFAULT_BINS = 20;

export const histogram = definePrep({
  type: 'histogram',
  summary: 'Counts values in bins of equal width, as `bin_start`, `bin_end` and `count`. Empty bins are kept.',
  options: z.strictObject({
    column: z.string().min(1).describe('A column of numbers. A bin includes its start but not its end.'),
    width: z
      .number()
      .positive()
      .optional()
      .describe(`The width of a bin. Default: a round width that gives at most about ${DEFAULT_BINS} bins.`),
    start: z
      .number()
      .optional()
      .describe('Where the first bin starts. Default: the smallest value, rounded down to a multiple of `width`.'),
  }),
  effects: ({ column }) => ({ reads: [column], writes: ['bin_start', 'bin_end', 'count'], others: 'dropped' }),

  async compile(options, context) {
    const work = new StageInput('histogram', context);
    const column = await work.numericColumn(options.column, ['column']);
    const value = asDouble(column.sql);
    const inRange = options.start === undefined ? 'true' : `${value} >= ${doubleLiteral(options.start)}`;
    const { rows, present, binned, lowest, highest } = await work.tally({
      rows: 'count(*)',
      present: `count(${value})`,
      binned: countWhere(`${value} IS NOT NULL AND ${inRange}`),
      lowest: `min(${value})`,
      highest: `max(${value})`,
    });
    work.countDropped('blanks left out', 'blank left out', rows - present, column.name);
    work.countDropped(
      'values below the first bin left out',
      'value below the first bin left out',
      present - binned,
      column.name,
    );

    const width = options.width ?? roundWidth(highest - (options.start ?? lowest));
    const start = options.start ?? Number((Math.floor(nudged(lowest / width)) * width).toPrecision(15));
    if (!((highest - start) / width < MAX_BINS)) {
      const message = `Values up to ${highest} in steps of ${width} need more than ${counted(MAX_BINS, 'bin')}.`;
      throw new AssayError('LIMIT_EXCEEDED', message, { path: ['width'], hint: 'Widen the bins, or filter first.' });
    }

    const [origin, step] = [doubleLiteral(start), doubleLiteral(width)];
    // In doubles 0.3 / 0.1 is just under 3, which would put 0.3 in the bin below.
    const position = `(${value} - ${origin}) / ${step} + 1e-15 * (abs(${value}) + abs(${origin})) / ${step}`;
    const filled = await work.define(
      `SELECT greatest(0, CAST(floor(${position}) AS BIGINT)) AS bin, count(*) AS n FROM ${work.table}
       WHERE ${value} IS NOT NULL AND ${inRange} GROUP BY 1`,
      { keep: true },
    );
    const { bins } = await filled.tally({ bins: 'max(bin) + 1' });
    const edge = (bin: string): string =>
      Number.isSafeInteger(start) && Number.isSafeInteger(width)
        ? `${work.literal(start)} + ${bin} * ${width}`
        : withoutNoise(`(${origin} + ${bin} * ${step})`, `(abs(${origin}) + ${bin} * ${step})`);
    return {
      sql: `SELECT ${edge('every.bin')} AS bin_start, ${edge('(every.bin + 1)')} AS bin_end, coalesce(filled.n, 0) AS ${work.quote('count')}
        FROM range(${bins}) AS every(bin) LEFT JOIN ${filled.table} AS filled ON filled.bin = every.bin ORDER BY bin_start`,
    };
  },
});

/** With an exponent, both engines read a number as a double and not as a decimal. */
const doubleLiteral = (value: number): string => `(${value.toExponential()})`;

const nudged = (quotient: number): number => quotient + 1e-15 * Math.abs(quotient);

/** A width of 1, 2 or 5 times a power of ten. */
function roundWidth(range: number): number {
  if (!(range > 0)) return 1;
  const minWidth = range / DEFAULT_BINS;
  const exponent = Math.floor(Math.log10(minWidth));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`)).find((width) => width >= minWidth) ?? minWidth;
}
