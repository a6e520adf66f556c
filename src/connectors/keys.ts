import { z } from 'zod';
import { nameList } from '../core/validate.js';
import { fileSource } from '../data/options.js';

const name = z.string().min(1);
const url = name.describe(
  'A database or an HBase gateway: `mysql:`, `postgres:`, `sqlite:`, `hbase:` and their variants.',
);
const family = name.optional().describe("HBase's column family. Default: the table's only one.");
const timeout = z
  .number()
  .positive()
  .max(86_400)
  .optional()
  .describe(
    'How many seconds to wait for the store to send anything. Raise it for a slow query. Default: ASSAY_STORE_TIMEOUT, or 60.',
  );

export const storeSource = fileSource.pick({ types: true, decimal: true, dateFormat: true, blanks: true }).extend({
  url,
  table: name.optional().describe('The table to read, as `orders` or `shop.orders`.'),
  query: name.optional().describe("One SELECT, in the database's own SQL, in place of `table`."),
  family,
  columns: z.array(name).min(1).optional().describe('The columns to read. Default: those that are needed.'),
  timeout,
});

const listed = z.strictObject({
  listed: name.describe("The result's column whose value is added to a comma-separated list in the target's cell."),
  among: z
    .array(z.union([z.string(), z.number()]))
    .optional()
    .describe("The ids in that list that the new value replaces. Default: the model's tags."),
});

const allowance = z.enum(['replace-source', 'cascade']);

export const storeTargetKeys = {
  url: url.optional(),
  into: name.optional().describe('The table to write, with `url`. It is created if there is none.'),
  family,
  mode: z
    .enum(['create', 'append', 'overwrite', 'upsert'])
    .optional()
    .describe(
      'What to do if the target exists. Default: `create`, which then fails. A local file is overwritten by default.',
    ),
  key: nameList.optional().describe("The target's columns that identify a row, for `upsert` and for a new table."),
  columns: z
    .union([z.array(name).min(1), z.record(name, z.union([name, listed]))])
    .optional()
    .describe(
      "A list of the columns to write, in order, or a map from the target's columns to the result's. Default: all.",
    ),
  allow: z
    .union([allowance, z.array(allowance)])
    .optional()
    .describe(
      'Allows a write that Assay would refuse as unsafe. `replace-source`: the table may be an input too. `cascade`: rows of other tables may change.',
    ),
  timeout,
};

export type StoreSource = z.output<typeof storeSource>;
export type StoreTarget = z.output<z.ZodObject<typeof storeTargetKeys>>;
export type Allowance = z.output<typeof allowance>;
