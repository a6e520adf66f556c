import { declareFindings } from '../core/findings.js';

export const engineFinding = declareFindings({
  'spark.partial-table': {
    severity: 'warning',
    meaning: 'A table that Spark made is too large to store with the run, so the run holds only its first rows.',
    hint: 'List the table under `outputs` to write all of its rows.',
  },
  'spark.sampled-metric': {
    severity: 'warning',
    meaning: 'On Spark, a metric was computed on a sample of the rows, so it is an estimate.',
    hint: 'Do not rely on small differences in it. A local run computes it on all rows.',
  },
  'spark.many-categories': {
    severity: 'warning',
    meaning:
      "A column has too many categories for Spark's trees, so they split its category numbers as if they were amounts.",
    hint: 'Group its values in prep, or add it to `ignore`.',
  },
  'spark.fit-warning': {
    severity: 'warning',
    meaning: "Spark's MLlib gave a warning of its own while it fitted the model.",
    hint: "Read the message, and look it up in Spark's documentation.",
  },
});
