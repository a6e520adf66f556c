import { declareFindings } from '../core/findings.js';

export const samplingFinding = declareFindings({
  'sampling.no-change': {
    severity: 'warning',
    meaning: 'The sampler added and removed no rows, because the training classes already meet its `ratio`.',
    hint: 'Raise `ratio`, or remove `sampling`.',
  },
  'sampling.few-neighbours': {
    severity: 'warning',
    meaning:
      'A class has too few training rows for the `k` neighbours that `smote` was asked to use, so it used fewer.',
    hint: 'Lower `k`, add rows of that class, or use `class-weights`.',
  },
});
