import { raise } from '../../core/context.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import { spreadRows, takeColumn } from '../../core/table/table.js';
import { metricIn } from '../../experiment/check-metric.js';
import type { RunContext } from '../../experiment/engine.js';
import type { Trained } from '../../experiment/labelled.js';
import { rankingMetric } from '../../experiment/resolve.js';
import type { Selection } from '../../experiment/row-set.js';
import { inputRows, measureScored, scoreRows } from '../../experiment/score.js';
import { metricFinding } from '../../metrics/findings.js';
import { createRandom, shuffle } from '../../numeric/random.js';
import { indexes, mean, sampleVariance } from '../../numeric/stats.js';
import { inTurns } from '../../numeric/steps.js';

const MAX_ROWS = 10_000;
const SHUFFLES = 3;

/** How much the ranking metric worsens on held-out rows when one input column is shuffled. */
export async function permutationImportance(
  { context, experiment }: RunContext,
  { fit, rule }: Trained,
  { data, rows: heldOut }: Selection,
): Promise<LearnedTable> {
  const metric = rankingMetric(experiment.settings) as string;
  const rows = spreadRows(heldOut.length, MAX_ROWS).map((position) => heldOut[position]);
  const input = inputRows({ data, rows }, fit);
  const measure = async (columns = input.columns): Promise<number> => {
    const scored = await inTurns(
      scoreRows({ data, rows }, fit, rule, undefined, { ...input, columns }),
      context.signal,
    );
    const value = measureScored(experiment, data.target, scored).metrics[metric] ?? Number.NaN;
    return metricIn(experiment, metric).better === 'higher' ? value : -value;
  };
  const whole = await measure();
  const random = createRandom(context.seed, 'permutation');
  const orders = Array.from({ length: SHUFFLES }, () => shuffle(indexes(rows.length), random));
  const losses: { name: string; drop: number; spread: number }[] = [];
  for (const [position, { name }] of data.features.columns.entries()) {
    context.progress('permutation importance', position / input.columns.length);
    const drops: number[] = [];
    for (const order of orders)
      drops.push(whole - (await measure(input.columns.with(position, takeColumn(input.columns[position], order)))));
    losses.push({ name, drop: mean(drops), spread: Math.sqrt(sampleVariance(drops)) });
  }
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
    columns: ['column', `loss of ${metricIn(experiment, metric).label}`, 'standard deviation'],
    rows: defined.map(({ name, drop, spread }) => [name, drop, spread]),
  };
}
