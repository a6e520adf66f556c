import { AssayError } from '../../core/errors.js';
import { spreadRows, takeRows, takeValues } from '../../core/table/table.js';
import { loadContributions } from '../../model/explain/contributions.js';
import { branchesIn, effectsOf } from '../../model/explain/effects.js';
import { callInTurns } from '../../numeric/steps.js';
import { scoredCheck } from '../check.js';

const [MIN_ROWS, MAX_ROWS] = [100, 2000];
/** The work is rows times branches of trees. A model that would exceed the maximum on the fewest rows is not explained. */
const [USUAL_WORK, MAX_WORK] = [5e6, 2e7];
/** An experiment with `evaluate` asks for a review, and may take this many times as long. */
const FACTOR_WITH_EVALUATE = 10;

export const effects = scoredCheck({
  type: 'effects',
  summary: "Measures how each column moves a two-class model's score on held-out rows.",
  async run({ settings, registry, context, classes, tested }) {
    const pipeline = tested.at(0)?.pipeline;
    if (classes?.length !== 2 || !pipeline) return undefined;
    const branches = branchesIn(pipeline) / (settings.evaluate ? FACTOR_WITH_EVALUATE : 1);
    if (branches * MIN_ROWS > MAX_WORK) return undefined;
    const limit = Math.max(MIN_ROWS, Math.min(MAX_ROWS, Math.floor(USUAL_WORK / branches)));
    const heldOut = await tested[0].withFeatures();
    if (!heldOut) return undefined;
    const rows = spreadRows(heldOut.features.rowCount, limit);
    const table = takeRows(heldOut.features, rows);
    const weights = heldOut.scored.weights && takeValues(heldOut.scored.weights, rows);
    const names = table.columns.map(({ name }) => name);
    try {
      const { of } = loadContributions({ pipeline, names, classCount: 2, registry });
      const shares = await callInTurns(of, [table], context.signal);
      const columns = await callInTurns(effectsOf, [table, shares, weights], context.signal);
      return { adds: { review: { effects: { rows: table.rowCount, columns } } } };
    } catch (error) {
      // Some models, such as a neural network, have no contributions.
      if (error instanceof AssayError && error.code === 'UNSUPPORTED') return undefined;
      throw error;
    }
  },
});
