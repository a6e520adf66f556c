import { stabilityOf, type TwoClassScored } from '../../metrics/gains.js';
import { builtInCheck } from '../check.js';
import { scoreTraining, trainingScoresOf } from '../fit/training-scores.js';

export const scoreStability = builtInCheck({
  type: 'score-stability',
  summary: "Measures how far a two-class model's scores on held-out rows have moved from those on its training rows.",
  phase: 'fitted',
  async run(subject) {
    const { classes, first, tested } = subject;
    if (classes?.length !== 2 || !first) return undefined;
    // A filter on the training side would look like a shift, so the rows that it removed are scored too.
    const rows = first.rows.unfiltered;
    const { kept: training } =
      rows === first.rows ? (await trainingScoresOf(subject))[0] : await scoreTraining(subject, { ...first, rows });
    return {
      adds: { review: { stability: stabilityOf(training as TwoClassScored, tested[0].sample as TwoClassScored) } },
    };
  },
});
