import { declareFindings } from '../core/findings.js';

export const featureFinding = declareFindings({
  'fit.crowded-band': {
    severity: 'warning',
    meaning: 'The `score` stage put most rows in one band of a measure, so that score tells few rows apart.',
    hint: 'Use `bands: quantiles`, or give edges that suit your data.',
  },
  'fit.no-words': {
    severity: 'warning',
    meaning:
      'The `text` stage found no word that occurs in several rows of a column, so it makes no feature from that column.',
    hint: 'Add the column to `ignore`, or encode it as a category.',
  },
  'fit.bins-of-changed-values': {
    severity: 'warning',
    meaning: "A stage before `woe` fills or scales a column, so the scorecard's bins are not in the units of the data.",
    hint: 'Remove that stage. `woe` needs no filling or scaling.',
  },
  'fit.weak-columns': {
    severity: 'warning',
    meaning: 'No column reaches the information value `minIv`, so `woe` kept only the strongest one.',
    hint: 'Lower `minIv`, or find columns that say more about the label.',
  },
});
