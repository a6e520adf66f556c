import { declareFindings } from '../findings.js';

export const stageFinding = declareFindings({
  'option.one-or-all': {
    severity: 'warning',
    meaning:
      '`featureSubsetStrategy` is the number 1, which means one feature. In TypeScript, and in JSON that a program wrote, `1.0` is that number too.',
    hint: 'Write `all` for all features, or `"1"` in quotes for one.',
  },
  'data.rows-with-blanks': {
    severity: 'warning',
    meaning: 'A stage left out more than a tenth of the training rows, because they have a blank in a feature.',
    hint: 'To learn from those rows, use `handleInvalid: keep`, or put an `imputer` before the stage.',
  },
  'split.no-validation-set': {
    severity: 'warning',
    meaning:
      'The training rows have too few times or groups for a validation set of the same kind as the split. Early stopping then uses random rows, or is not done.',
    hint: 'Add rows, or set `maxIter` and turn early stopping off.',
  },
});
