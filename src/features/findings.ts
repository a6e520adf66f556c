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
  'fit.small-bin': {
    severity: 'warning',
    meaning:
      'A few rows of a column clearly differ in risk, and hold most of its information value. They are fewer than `minBinShare`, so `woe` merged them with other rows.',
    hint: 'Lower `minBinShare` on the `woe` stage, or handle those rows with a rule outside the model.',
  },
  'fit.one-class-bin': {
    severity: 'warning',
    meaning:
      "A scorecard's bin has no bads or no goods, so its points rest on half a row that was added. They lie further from the column's other points than those lie from each other. It is only a note where the search for edges may have found such a bin by luck.",
    hint: 'Check that the value is known before the label is. If so, merge it with a neighbour by `edges` or in prep, or handle it with a rule outside the model.',
  },
  'fit.weak-columns': {
    severity: 'warning',
    meaning:
      'No column reaches the information value `minIv`, or says more than noise would, so `woe` kept only the strongest one.',
    hint: 'Lower `minIv`, or find columns that say more about the label.',
  },
});
