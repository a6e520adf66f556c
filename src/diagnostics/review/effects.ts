import { AssayError } from '../../core/errors.js';
import { inputRows, thinned, truthOf } from '../../experiment/score.js';
import { loadContributions } from '../../model/explain/contributions.js';
import { branchesIn, effectsOf } from '../../model/explain/effects.js';
import { callInTurns } from '../../numeric/steps.js';
import { builtInCheck } from '../check.js';

const [MIN_ROWS, MAX_ROWS] = [100, 2000];
/** The work is rows times branches of trees. A model that would exceed the maximum on the fewest rows is not explained. */
const [USUAL_WORK, MAX_WORK] = [5e6, 2e7];
/** An experiment with `evaluate` asks for a review, and may take this many times as long. */
const FACTOR_WITH_EVALUATE = 10;

export const effects = builtInCheck({
  type: 'effects',
  summary: "Measures how each column moves a two-class model's score on held-out rows.",
  phase: 'fitted',
  async run({ run: { experiment, context }, data, first, partitions, sample }) {
    if (data.classes?.length !== 2 || !first) return undefined;
    const { pipeline } = first.fit;
    const branches = branchesIn(pipeline) / (experiment.settings.evaluate ? FACTOR_WITH_EVALUATE : 1);
    if (branches * MIN_ROWS > MAX_WORK) return undefined;
    const limit = Math.max(MIN_ROWS, Math.min(MAX_ROWS, Math.floor(USUAL_WORK / branches)));
    const heldOut = thinned(await sample(partitions[0].test), limit);
    const table = inputRows(heldOut, first.fit);
    const names = table.columns.map(({ name }) => name);
    try {
      const { of } = loadContributions({ pipeline, names, classCount: 2, registry: experiment.registry });
      const shares = await callInTurns(of, [table], context.signal);
      const columns = await callInTurns(effectsOf, [table, shares, truthOf(heldOut).weights], context.signal);
      return { adds: { review: { effects: { rows: table.rowCount, columns } } } };
    } catch (error) {
      // Some models, such as a neural network, have no contributions.
      if (error instanceof AssayError && error.code === 'UNSUPPORTED') return undefined;
      throw error;
    }
  },
});
