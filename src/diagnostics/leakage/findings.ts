import { declareFindings } from '../../core/findings.js';

export const leakageFinding = declareFindings({
  'leak.future-in-prep': {
    severity: 'serious',
    meaning:
      'A feature changes when later source rows are taken away, so it uses information from the future. That information will not exist at prediction, and the metrics are too optimistic.',
    hint: "Use only source rows from before each row's time, as `snapshots` and `as-of-join` do. If the later rows are known in advance, list the finding under `accept`.",
  },
  'leak.not-checked': {
    severity: 'info',
    meaning: 'A check for leaks could not look, or could look only in part. That it found nothing is no proof.',
    hint: 'Read the reason in the message. Make sure yourself that the features are known before the outcome.',
  },
});
