// Codes that many parts of Assay raise.
import { declareFindings } from './findings.js';

export const commonFinding = declareFindings({
  'option.no-effect': {
    severity: 'warning',
    meaning: 'An option or a key was given, but it has no effect with the other settings.',
    hint: 'Remove it, or change the setting that the message names.',
  },
  'fit.not-converged': {
    severity: 'warning',
    meaning: 'The fit reached its limit of iterations while it was still improving.',
    hint: 'Raise `maxIter`. For a linear model, scaling the features or setting `regParam` helps too.',
  },
  'data.constant-column': {
    severity: 'warning',
    meaning: 'A feature has the same value, or no value, in every training row, so the model cannot learn from it.',
    hint: 'Check that the column was read and prepared as you meant. If it was, add it to `ignore`.',
  },
  'data.missing-label': {
    severity: 'warning',
    meaning: 'Some rows have no value in the label, so they were left out of training or of the metrics.',
    hint: 'If a blank label means "no" or 0, fill it in prep. If the outcome is not known yet, nothing needs doing.',
  },
});
