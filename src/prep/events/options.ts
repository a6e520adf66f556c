import { z } from 'zod';
import { nameList } from '../../core/validate.js';
import { userSql } from '../user-sql.js';
import { dayOption } from './days.js';

const name = z.string().min(1);
const days = z.int().min(1).max(36_500);
const windows = z.array(days).max(20);

const feature = z.union([
  userSql,
  z.strictObject({
    value: userSql,
    windows: windows.describe("This feature's own windows, which replace the stage's. Use `[]` for none."),
  }),
]);

const label = z.strictObject({
  within: days.describe('The length of the label window in days. The window starts at the cut-off.'),
  value: userSql.describe('An aggregate of the events in that window, such as `count(*) > 0`.'),
});

/** The options that each table of events has. */
const measures = {
  format: z.string().optional().describe('The format of the times, if Assay cannot detect it.'),
  where: userSql.optional().describe('A condition that chooses the events to use, such as `amount > 0`.'),
  thenBy: nameList
    .optional()
    .describe('Columns that order the events of one time, for `latest` and `earliest`, such as an entry number.'),
  ties: z
    .enum(['row-order', 'oldest-first', 'newest-first', 'value'])
    .optional()
    .describe(
      'What orders the events that `thenBy` leaves tied. `row-order`, the default, detects whether the rows run `oldest-first` or `newest-first`. With `value`, each column gives its own greatest or least value, as in a model that was saved without this option.',
    ),
  features: z
    .record(name, feature)
    .optional()
    .describe(
      "Aggregates by name. Each is computed over all earlier events, and over each window. Default: standard features for each column's type.",
    ),
  trends: z
    .array(name)
    .optional()
    .describe(
      'Features that also get trends. A trend is the value in one window divided by that in the next longer one, such as `orders_30_to_90`.',
    ),
  labels: z
    .record(name, label)
    .optional()
    .describe('Labels by name, each `{ within, value }`. A label is an aggregate of the events from the cut-off on.'),
};

const furtherEvents = z.strictObject({
  table: name
    .optional()
    .describe(
      "The table of these events. Default: the stage's input, which lets you use events that the stage's `where` leaves out.",
    ),
  entity: name.optional().describe("The column of ids. Default: the stage's `entity`."),
  time: name.optional().describe("The column of times. Default: the stage's `time`."),
  ...measures,
});

export const snapshotOptions = z.strictObject({
  entity: name.describe('The column that says whose event it is, such as a customer id.'),
  time: name.describe('The column of times, in any format.'),
  cutoffs: z
    .union([
      z.array(dayOption).min(1).max(1000),
      z.strictObject({ last: dayOption.optional(), every: days, count: z.int().min(1).max(1000) }),
      z.strictObject({ table: name, time: name, entity: name.optional() }),
    ])
    .describe(
      'A list of days, `{ last, every, count }` or `{ table, time }`. `last` defaults to the latest day whose labels are fully known. With `table`, each row of that table is one cut-off.',
    ),
  windows: windows
    .optional()
    .describe(
      'The lengths of the windows, in days before the cut-off. Default: 30, 90 and 180 with the default features, and otherwise none.',
    ),
  ...measures,
  with: z
    .array(furtherEvents)
    .optional()
    .describe('More tables of events, each `{ table, entity, time, where, features, labels }`.'),
  until: dayOption
    .optional()
    .describe(
      'The last day that the data covers in full. Default: inferred from the last event. Set it if events are rare.',
    ),
});

export type SnapshotOptions = z.output<typeof snapshotOptions>;
export type EventOptions = z.output<typeof furtherEvents>;
export type EventFeatures = NonNullable<EventOptions['features']>;

/** The result's column of cut-offs. */
export const CUTOFF = 'cutoff';

/** Whether a table of events gets the default features. Position 0 is the stage's own, and the rest are under `with`. */
export const getsUsualFeatures = ({ features, labels }: EventOptions, position: number): boolean =>
  !features && (position === 0 || !labels);
