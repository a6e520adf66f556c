import { scoreRows, thinned } from '../../experiment/score.js';
import { stabilityOf, type TwoClassScored } from '../../metrics/gains.js';
import { inTurns } from '../../numeric/steps.js';
import { builtInCheck } from '../check.js';

const MAX_TRAINING_ROWS = 10_000;

export const scoreStability = builtInCheck({
  type: 'score-stability',
  summary: "Measures how far a two-class model's scores on held-out rows have moved from those on its training rows.",
  phase: 'fitted',
  async run({ context, classes, first, tested, sample }) {
    if (classes?.length !== 2 || !first) return undefined;
    const rows = thinned(await sample(first.rows.unfiltered), MAX_TRAINING_ROWS);
    const training = await inTurns(scoreRows(rows, first.fit, first.rule), context.signal);
    return {
      adds: { review: { stability: stabilityOf(training as TwoClassScored, tested[0].sample as TwoClassScored) } },
    };
  },
});
