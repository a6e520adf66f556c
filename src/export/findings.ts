import { declareFindings } from '../core/findings.js';

export const exportFinding = declareFindings({
  'export.spark-variable': {
    severity: 'warning',
    meaning: 'A name in the exported SQL has a dollar sign before a brace, which Spark may replace as a variable.',
    hint: 'Run the SQL with `spark.sql.variable.substitute` set to false.',
  },
  'export.fixed-date': {
    severity: 'warning',
    meaning: 'The exported SQL has its as-of date written into it, and leaves out rows that are later.',
    hint: 'To score as of another day, export the model again with `--as-of`.',
  },
});
