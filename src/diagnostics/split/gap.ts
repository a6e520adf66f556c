import { counted } from '../../core/errors.js';
import { takeValues } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import { censusOf, gapText, labelWindow, type PeriodRule, startsWithGap } from '../../experiment/periods.js';
import { CROSS_FIT_FOLDS } from '../../experiment/pipeline.js';
import type { Selection } from '../../experiment/row-set.js';
import { countBelow } from '../../numeric/stats.js';
import { type BuiltInFinding, builtInCheck } from '../check.js';

/**
 * The earliest rows have none before them, so a cross-fitted stage encodes them with what it learns from the last period.
 * True if that period starts within the gap after them.
 */
function isTooShortToCrossFit({ data, rows }: Selection, periods: PeriodRule): boolean {
  const census = censusOf(takeValues(data.times as Float64Array, rows).sort());
  const starts = startsWithGap(census, { folds: CROSS_FIT_FOLDS }, { ...periods, from: undefined });
  const lastEarly = census.times[countBelow(census.times, starts[0]) - 1];
  return lastEarly + periods.gap > starts[starts.length - 1];
}

export const gap = builtInCheck({
  type: 'gap',
  summary: "Checks that a time split's gap keeps training labels out of the tested period.",
  phase: 'split',
  findings: {
    'split.short-gap': {
      severity: 'serious',
      meaning:
        "The gap of the time split is shorter than the label's window. Training labels then include events of the tested period, so the metrics are too optimistic.",
      hint: "Remove `gap`, so that it is the label's window.",
    },
    'split.short-history': {
      severity: 'warning',
      meaning:
        'A stage that learns from the label cannot keep the gap for the earliest training rows, because the rows cover too short a time. The model may rely on that stage too much. The held-out metrics are still fair.',
      hint: 'Add earlier cut-offs.',
    },
  },
  async run({ run, columns: { periods, label }, data, partitions, featureSteps, sample }) {
    if (!periods || partitions.length === 0) return undefined;
    const [{ train, test }] = partitions;
    const length = gapText(periods.gap);
    if (partitions.length === 1) {
      run.context.count({
        step: 'split',
        what: `rows in the gap of ${length} left out`,
        one: `row in the gap of ${length} left out`,
        dropped: true,
        count: data.all.rowCount - train.unfiltered.rowCount - test.rowCount,
      });
    }
    const findings: BuiltInFinding<'split.short-gap' | 'split.short-history'>[] = [];
    const window = labelWindow(run, label) ?? 0;
    if (periods.gap < window * DAY_MS) {
      const message = `The gap of ${length} is shorter than the label's ${counted(window, 'day')}. Training labels can then reach into the tested period, which makes the metrics too optimistic. Remove \`gap\`.`;
      findings.push({ code: 'split.short-gap', message, columns: [label.name] });
    }
    const type = featureSteps.find(({ stage }) => stage.crossFit)?.stage.type;
    if (type && periods.gap && isTooShortToCrossFit(await sample(train), periods)) {
      const message = `The training rows cover too short a time for ${type} to keep the gap of ${length} for the earliest of them, so the model may rely on that stage too much. The held-out metrics are still fair. Add earlier cut-offs.`;
      findings.push({ code: 'split.short-history', message, subject: type });
    }
    return { findings };
  },
});
