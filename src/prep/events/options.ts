import { z } from 'zod';
import { userSql } from '../user-sql.js';
import { dayOption } from './days.js';

const name = z.string().min(1);
const days = z.int().min(1).max(36_500);
const windows = z.array(days).max(20);

const feature = z.union([
  userSql,
  z.strictObject({ value: userSql, windows: windows.describe("In place of the stage's; `[]` for none.") }),
]);

const label = z.strictObject({
  within: days.describe('The days from the cut-off on whose events count.'),
  value: userSql.describe('An aggregate of those events, such as `count(*) > 0`.'),
});

/** What is asked of one table of events. */
const measures = {
  format: z.string().optional().describe('How the times are spelled, where that cannot be told.'),
  where: userSql.optional().describe('The events that count, such as `amount > 0`.'),
  features: z
    .record(name, feature)
    .optional()
    .describe(
      "Aggregates by name, each over all earlier events and over each window. Default: the usual ones for the columns' types.",
    ),
  trends: z
    .array(name)
    .optional()
    .describe('Features of which each window is also divided by the next longer one, as `orders_30_to_90`.'),
  labels: z.record(name, label).optional().describe('`{ within, value }` by name: aggregates of the days to come.'),
};

const furtherEvents = z.strictObject({
  table: name.optional().describe("Default: the stage's own input, for events that its `where` leaves out."),
  entity: name.optional().describe("Default: the stage's."),
  time: name.optional().describe("Default: the stage's."),
  ...measures,
});

export const snapshotOptions = z.strictObject({
  entity: name.describe('The column that says whose event it is, such as a customer id.'),
  time: name.describe('The column of times, in any spelling.'),
  cutoffs: z
    .union([
      z.array(dayOption).min(1).max(1000),
      z.strictObject({ last: dayOption.optional(), every: days, count: z.int().min(1).max(1000) }),
      z.strictObject({ table: name, time: name, entity: name.optional() }),
    ])
    .describe(
      'A list of days; or `{ last, every, count }`, where `last` defaults to the latest day with whole labels; or `{ table, time }`, for one cut-off a row of that table.',
    ),
  windows: windows
    .optional()
    .describe('Days before the cut-off. Default: none, or 30, 90 and 180 for the usual features.'),
  ...measures,
  with: z
    .array(furtherEvents)
    .optional()
    .describe('Further events, each `{ table, entity, time, where, features, labels }`.'),
  until: dayOption
    .optional()
    .describe('The last day that the data covers in full. Default: told from the last event. Set it for rare events.'),
});

export type SnapshotOptions = z.output<typeof snapshotOptions>;
export type EventOptions = z.output<typeof furtherEvents>;
export type EventFeatures = NonNullable<EventOptions['features']>;

/** The result's column of cut-offs. */
export const CUTOFF = 'cutoff';

/** Whether a table of events gets the default features. Position 0 is the stage's own, and the rest are under `with`. */
export const getsUsualFeatures = ({ features, labels }: EventOptions, position: number): boolean =>
  !features && (position === 0 || !labels);
