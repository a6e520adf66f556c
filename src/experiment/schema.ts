import { z } from 'zod';
import { storeSource, storeTargetKeys } from '../connectors/keys.js';
import { stepSchema as step } from '../core/stage/step-options.js';
import { TASK_NAMES } from '../core/task.js';
import { columnList, nameList } from '../core/validate.js';
import { fileSource, outputFile } from '../data/options.js';
import { splitSchema } from './split.js';

/** The reading options apply when `--data` swaps the sample for a file. */
const sampleSource = fileSource.omit({ path: true }).extend({
  sample: z.string().describe('A generator; `assay sample` lists them.'),
  rows: z.int().positive().optional().describe('Default: as `assay sample` lists.'),
  seed: z
    .int()
    .optional()
    .describe("The generator's seed. The experiment's `seed` does not change the generated data."),
});

/** Only the reader looks inside the rows, because they may be many. */
const givenRows = z
  .any()
  .refine(Array.isArray, {
    abort: true,
    error: 'Expected a list of rows. For an object of columns, use `fit` or `crossValidate`.',
  })
  .meta({ type: 'array', items: { type: 'object' } }) as z.ZodType<readonly object[], readonly object[]>;

const memorySource = z.strictObject({
  rows: givenRows.describe('Rows that are written in the experiment, or that a program passes.'),
  types: fileSource.shape.types,
  blanks: fileSource.shape.blanks,
});

/** What only a cluster can read or write. */
const clusterKeys = {
  catalog: z.string().optional().describe('Spark only: a catalog table, such as `sales.orders`.'),
  sparkFormat: z.string().optional().describe('Spark only: a data source, such as `jdbc`.'),
  options: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]))
    .optional()
    .describe('Spark only: options of the data source.'),
  path: z
    .string()
    .min(1)
    .optional()
    .describe('A file, relative to the experiment file, or under `webhdfs://` or `s3://`; on Spark, any URL.'),
};
const clusterSource = z.strictObject(clusterKeys);

export const SOURCE_FORMS = { fileSource, sampleSource, memorySource, storeSource, clusterSource };
export type Source = z.output<(typeof SOURCE_FORMS)[keyof typeof SOURCE_FORMS]>;

export const targetSchema = outputFile.extend({ ...clusterKeys, ...storeTargetKeys });

const output = targetSchema.extend({
  table: z
    .string()
    .describe(
      '`result`, `predictions`, `forecast`, `assignments`, `clusters`, `profiles`, `moves`, `scorecard`, `coefficients`, `stability`, `stabilityBins`, `gains`, `approvals`, `profit`, `losses`, `swaps`, `swapped`, `segments`, `model`, or a table named in prep.',
    ),
});
export type Output = z.output<typeof output>;

const axes = z.record(z.string(), z.array(z.unknown()).min(1));

const code = z.string().describe('A code, such as `leak.single-column`.');
const acceptance = z.union([
  code.transform((code) => ({ code })),
  z.strictObject({
    code,
    columns: nameList.optional().describe('Accepts it only for these columns. Default: for any.'),
    reason: z.string().optional().describe('Why it is fine. The record and the report keep it.'),
  }),
]);

export const commonKeys = {
  $schema: z.string().optional(),
  name: z.string().min(1).max(200).optional().describe("Default: the file's name."),
  description: z.string().optional().describe('Free text, which the report shows.'),
  task: z.enum(TASK_NAMES).describe('What the experiment does.'),
  seed: z.int().default(42).describe('Seeds every random choice, so that a run can be repeated.'),
  timezone: z
    .string()
    .default('UTC')
    .describe(
      "The time zone that decides on which day a timestamp falls. If it is given, a database also runs a source's SQL in it.",
    ),
  plugins: nameList.default([]).describe('Modules whose default export is a stage, a check, or a list of them.'),
  data: z
    .record(z.string(), z.union([z.string().transform((path) => ({ path })), ...Object.values(SOURCE_FORMS)]))
    .describe('Tables by name. Prep starts from the first.'),
  prep: z.array(step).default([]).describe('SQL stages. Each reads the table before it, or `from`.'),
  grid: z
    .union([axes, z.array(axes).min(1)])
    .optional()
    .describe(
      'Values to try for any key, such as `model.maxDepth`; or a list of such grids. Each combination is a run.',
    ),
  checks: z
    .array(step)
    .optional()
    .describe('Options for the [checks](checks.md) of plug-ins. A check also runs if it is not listed here.'),
  accept: z
    .array(acceptance)
    .optional()
    .describe('[Findings](findings.md) that you have looked into. Each stays in the record, as `info`.'),
  outputs: z.array(output).default([]).describe('Extra files and tables to write.'),
};

export const modelKeys = {
  label: columnList.default([]).describe('The column to predict; a forecast may list several.'),
  id: columnList
    .optional()
    .describe('Columns that identify a row. They are copied to the predictions, and are never features.'),
  ignore: columnList.default([]).describe('Columns that are not features.'),
  split: splitSchema.optional().describe('How the model is measured.'),
  features: z
    .array(step)
    .optional()
    .describe('Feature stages. Default: Assay chooses the stages that the model needs.'),
  model: step.optional().describe('Default: `gbt`; `auto` for a forecast; `kmeans` for clustering.'),
  metric: z.string().optional().describe('The metric that ranks runs.'),
};

export const samplingKey = { sampling: step.optional().describe('Rebalances the training rows; or `none`.') };

/** An experiment's keys once they are checked. tasks/schema.ts adds the keys of each task to this type. */
export interface Settings extends z.output<z.ZodObject<typeof commonKeys & typeof modelKeys & typeof samplingKey>> {}
