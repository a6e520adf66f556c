import { raise } from '../../core/context.js';
import { throwIfAborted } from '../../core/errors.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import { spreadRows, takeColumn } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import type { Trained } from '../../experiment/labelled.js';
import { rankingMetric } from '../../experiment/resolve.js';
import type { Selection } from '../../experiment/row-set.js';
import { inputRows, measureScored, scoreRows } from '../../experiment/score.js';
import { metricFinding } from '../../metrics/findings.js';
import { METRICS } from '../../metrics/metrics.js';
import { createRandom, shuffle } from '../../numeric/random.js';
import { indexes, mean, sampleVariance } from '../../numeric/stats.js';

const MAX_ROWS = 10_000;
const SHUFFLES = 3;

/** How much the ranking metric worsens on held-out rows when one input column is shuffled. */
export function permutationImportance(
  { context, experiment }: RunContext,
  { fit, rule }: Trained,
  { data, rows: heldOut }: Selection,
): LearnedTable {
  const metric = rankingMetric(experiment.settings) as string;
  const rows = spreadRows(heldOut.length, MAX_ROWS).map((position) => heldOut[position]);
  const input = inputRows({ data, rows }, fit);
  const measure = (columns = input.columns): number => {
    const scored = scoreRows({ data, rows }, fit, rule, undefined, { ...input, columns });
    const value = measureScored(experiment, data.target, scored).metrics[metric] ?? Number.NaN;
    return METRICS[metric].better === 'higher' ? value : -value;
  };
  const whole = measure();
  const random = createRandom(context.seed, 'permutation');
  const orders = Array.from({ length: SHUFFLES }, () => shuffle(indexes(rows.length), random));
  const losses = data.features.columns.map(({ name }, position) => {
    throwIfAborted(context.signal);
    context.progress('permutation importance', position / input.columns.length);
    const drops = orders.map(
      (order) => whole - measure(input.columns.with(position, takeColumn(input.columns[position], order))),
    );
    return { name, drop: mean(drops), spread: Math.sqrt(sampleVariance(drops)) };
  });
  const defined = losses.filter(({ drop }) => !Number.isNaN(drop)).sort((a, b) => b.drop - a.drop);
  if (defined.length < losses.length)
    raise(
      context,
      metricFinding('metric.undefined', `Permutation importance is left out where ${metric} is undefined.`, {
        subject: 'importance',
      }),
    );
  return {
    title: 'Permutation importance',
    chart: 'importances',
    columns: ['column', `loss of ${METRICS[metric].label}`, 'standard deviation'],
    rows: defined.map(({ name, drop, spread }) => [name, drop, spread]),
  };
}
