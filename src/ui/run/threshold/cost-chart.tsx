import { dot, line, pointerX, ruleX, ruleY, tip } from '@observablehq/plot';
import type { JSX } from 'preact';
import { useCallback } from 'preact/hooks';
import type { Costs } from '../../../metrics/totals.js';
import { colour, MUTED } from '../../../report/theme.js';
import { capitalised, compact, percent, rounded } from '../../../report/wording.js';
import type { Cut, ThresholdView } from '../../../serve/ui/threshold/api.js';
import { Chart, Legend } from '../../parts/chart.js';
import { ratesOf } from './rates.js';

const [CURRENT, CHEAPEST] = [colour(1), colour(2)];

interface CostChartProps {
  view: ThresholdView;
  costs: Costs;
  /** Absent while each row has a cut-off of its own. */
  current?: Cut;
  cheapest: Cut;
  onPick(cut: Cut): void;
}

export function CostChart({ view, costs, current, cheapest, onPick }: CostChartProps): JSX.Element {
  const { stops, own, ownOnKept, isByRow } = view;
  const design = useCallback(() => {
    const at = { x: 'threshold', y: (cut: Cut) => ratesOf(cut, costs).cost };
    const title = (cut: Cut): string => {
      const { cost, flagged = 0 } = ratesOf(cut, costs);
      return `Above ${cut.threshold}\nCost per row ${rounded(cost)}\nFlagged ${percent(flagged)}`;
    };
    const chosen = current ? [current] : [];
    const dashed = { stroke: MUTED, strokeDasharray: '3 3' };
    const curve = [...stops, cheapest].sort((a, b) => a.threshold - b.threshold);
    return {
      marginLeft: 44,
      marginBottom: 38,
      marginTop: 28,
      x: { label: `Threshold on the ${view.score}`, labelAnchor: 'center' as const, labelArrow: false, ticks: 6 },
      y: {
        label: 'Cost per row',
        labelArrow: false,
        grid: true,
        ticks: 5,
        nice: true,
        tickFormat: (cost: number) => compact(cost),
      },
      marks: [
        ruleY([0], { stroke: MUTED }),
        isByRow ? ruleY([ratesOf(ownOnKept, costs).cost], dashed) : ruleX([own.threshold], dashed),
        line(curve, { ...at, stroke: colour(0), strokeWidth: 2 }),
        ruleX(chosen, { x: 'threshold', stroke: CURRENT, strokeWidth: 1.5 }),
        dot([cheapest], { ...at, r: 7, stroke: CHEAPEST, strokeWidth: 2.5 }),
        dot(chosen, { ...at, r: 4.5, fill: CURRENT }),
        tip(curve, pointerX({ ...at, title })),
      ],
    };
  }, [view, costs.falsePositive, costs.falseNegative, current, cheapest]);
  const items = [
    ...(current ? [{ name: 'This threshold', colour: CURRENT }] : []),
    { name: 'The cheapest', colour: CHEAPEST },
    { name: "The run's own", colour: MUTED },
  ];
  const label = `${capitalised(view.score)} threshold against cost per row. The cheapest is ${cheapest.threshold}.`;
  return (
    <figure>
      <Chart<Cut> label={label} height={260} design={design} onPick={onPick} />
      <Legend items={items} />
    </figure>
  );
}
