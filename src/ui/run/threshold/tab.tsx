import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Costs } from '../../../metrics/totals.js';
import { thresholdInPoints } from '../../../report/tasks/cut-off-values.js';
import { costText, percent, rounded } from '../../../report/wording.js';
import type { Cut, ThresholdView, Usage } from '../../../serve/ui/threshold/api.js';
import { addressOf, changeQuery, useQuery } from '../../address.js';
import { Command } from '../../parts/command.js';
import { FaultNotice, Loading, Notice } from '../../parts/notice.js';
import { TypedField, useSettled } from '../../parts/typing.js';
import { useFetched } from '../../server.js';
import type { Tab, TabProps } from '../tab.js';
import { CostChart } from './cost-chart.js';
import { classWords, Matrix, Rates } from './outcome.js';
import { cheapestOf, ratesOf } from './rates.js';

const DRAG_PAUSE_MS = 250;
const EQUAL_COSTS: Costs = { falsePositive: 1, falseNegative: 1 };
const COST_KEYS = ['falsePositive', 'falseNegative'] as const;

const numberIn = (text: string): number =>
  /\d/.test(text) && Number.isFinite(Number(text)) ? Number(text) : Number.NaN;
const choose = ({ threshold }: Cut): void => changeQuery({ threshold: String(threshold) });

/** The stop that the slider is being moved to. It reaches the address once it rests, as one step in the history. */
function useDrag(): [Cut | undefined, (cut: Cut) => void] {
  const [dragged, setDragged] = useState<Cut>();
  const timer = useRef<ReturnType<typeof setTimeout>>();
  useEffect(() => () => clearTimeout(timer.current), []);
  const drag = (cut: Cut): void => {
    const from = location.href;
    setDragged(cut);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => {
      if (location.href === from) choose(cut);
      setDragged(undefined);
    }, DRAG_PAUSE_MS);
  };
  return [dragged, drag];
}

function thresholdFault(view: ThresholdView, typed: string): string | undefined {
  const value = numberIn(typed);
  if (view.areProbabilities)
    return value >= 0 && value <= 1 ? undefined : 'The threshold must be a number from 0 to 1, such as 0.25.';
  return Number.isNaN(value) ? 'The threshold must be a number, such as -0.5.' : undefined;
}

function CostFields({ view, start }: { view: ThresholdView; start: Costs }): JSX.Element {
  const query = useQuery();
  const words = {
    falsePositive: ['A false positive', `flagging a row with ${classWords(view, 0)}`],
    falseNegative: ['A false negative', `missing a row with ${classWords(view, 1)}`],
  };
  return (
    <div class="fields costs">
      {COST_KEYS.map((key) => {
        const text = query.get(key) ?? String(start[key]);
        const isBad = !(numberIn(text) > 0);
        return (
          <div key={key} class="field">
            <label for={key}>{words[key][0]}</label>
            <TypedField
              {...{ id: key, inputMode: 'decimal', value: text, placeholder: String(start[key]) }}
              aria-invalid={isBad}
              aria-describedby={`${key}-hint`}
              onType={(typed, options) => changeQuery({ [key]: typed }, options)}
            />
            <small id={`${key}-hint`} class={isBad ? 'bad' : undefined}>
              {isBad ? `Type a number above 0. Until then it is ${start[key]}.` : words[key][1]}
            </small>
          </div>
        );
      })}
    </div>
  );
}

function costsText({ costs, costColumns }: ThresholdView): string {
  if (costColumns)
    return `Each row has its own costs: ${costText(costColumns.falsePositive)} for a false positive, and ${costText(costColumns.falseNegative)} for a false negative.`;
  return costs
    ? "The costs start as the experiment's."
    : 'The experiment gives no costs, so both start at 1. Type your own.';
}

function pointsText({ own, minPoints, isByRow, cutOffs, foldCount }: ThresholdView, cut: Cut): string | undefined {
  if (cut === own && (isByRow || minPoints !== undefined)) return minPoints?.toString();
  return cutOffs && thresholdInPoints(cut.threshold, cutOffs, foldCount > 1);
}

/** `costs` is absent where they are columns. */
function UseIt({ usage, threshold, costs }: { usage: Usage; threshold: number; costs?: Costs }): JSX.Element {
  const { words, isKey, remark } = usage;
  return (
    <section class="card">
      <h2>Use this threshold</h2>
      {isKey && (
        <p>
          Put <code>threshold: {threshold}</code> in the experiment, or set it for one run:
        </p>
      )}
      <Command words={words.with(-1, `${words.at(-1)}${threshold}`)} />
      <p class="soft">{remark}</p>
      {isKey && !costs && <p>One threshold takes the place of the costs, so the new run will show no profit.</p>}
      {isKey && costs && (
        <p>
          To have the cheapest threshold chosen on the training rows, which keeps the held-out figures fair, put{' '}
          <code>{`threshold: { cost: { falsePositive: ${costs.falsePositive}, falseNegative: ${costs.falseNegative} } }`}</code>
          .
        </p>
      )}
    </section>
  );
}

function Explorer({ id, view }: { id: string; view: ThresholdView }): JSX.Element {
  const query = useQuery();
  const { stops, corners, own, isByRow, costColumns } = view;
  const [dragged, drag] = useDrag();
  const typed = dragged ? String(dragged.threshold) : query.get('threshold');
  const bad = typed === null ? undefined : thresholdFault(view, typed);
  const asked = typed === null || bad ? undefined : numberIn(typed);
  const known = asked === undefined ? own : [...stops, ...corners].find(({ threshold }) => threshold === asked);
  const url = known ? undefined : addressOf(`/api/runs/${id}/threshold/cut`, { at: String(asked) });
  const settled = useSettled(url);
  const fetched = useFetched<Cut>(settled === url ? url : undefined);
  // Until the counts for a typed threshold arrive, the last ones stay, under the threshold that they belong to.
  const last = useRef(own);
  const cut = known ?? fetched.data ?? last.current;
  last.current = cut;

  const start = view.costs ?? EQUAL_COSTS;
  const costs = { ...start };
  for (const key of COST_KEYS) if (numberIn(query.get(key) ?? '') > 0) costs[key] = numberIn(query.get(key) ?? '');
  const cheapest = cheapestOf(corners, costs);
  const [least = 0, ownCost = 0] = [cheapest, view.ownOnKept].map((counts) => ratesOf(counts, costs).cost);
  const points = pointsText(view, cut);
  const step = stops[1].threshold - stops[0].threshold;
  const shortened = Number(own.threshold.toPrecision(4));
  const ownText = shortened === own.threshold ? String(shortened) : `about ${shortened}`;
  const ownName = isByRow ? "the run's own decisions, row by row" : `the run's own threshold, ${ownText}`;
  const hasThreshold = !isByRow || cut !== own;
  const isCheapest = hasThreshold && cut.threshold === cheapest.threshold;
  return (
    <>
      <section class="card threshold" aria-busy={!known && !fetched.data}>
        <div class="toolbar">
          <label for="threshold">
            Flag a row as <b>{classWords(view, 1)}</b> when its {view.score} is above
          </label>
          <TypedField
            id="threshold"
            value={typed ?? (isByRow ? '' : String(own.threshold))}
            placeholder={isByRow ? 'its own cut-off' : undefined}
            aria-invalid={bad !== undefined}
            onType={(text, options) => changeQuery({ threshold: text }, options)}
          />
          {points && (
            <span class="points">
              that is, below {/^\d|^-/.test(points) ? `${points} points` : `a cut-off ${points} points`}
            </span>
          )}
          <span class="count controls">
            <button
              type="button"
              aria-disabled={typed === null}
              onClick={() => typed === null || changeQuery({ threshold: null })}
            >
              The run's own
            </button>
            <button type="button" aria-disabled={isCheapest} onClick={() => isCheapest || choose(cheapest)}>
              The cheapest
            </button>
          </span>
        </div>
        <input
          type="range"
          aria-label="Threshold"
          aria-valuetext={`${hasThreshold ? cut.threshold : 'A cut-off for each row'}, which flags ${percent(ratesOf(cut, costs).flagged ?? 0)}`}
          max={stops.length - 1}
          value={Math.round((cut.threshold - stops[0].threshold) / step)}
          onInput={({ currentTarget }) => drag(stops[currentTarget.valueAsNumber])}
        />
        <p class="ends soft" aria-hidden="true">
          <span>{stops[0].threshold}: flags more</span>
          <span>flags fewer: {stops[stops.length - 1].threshold}</span>
        </p>
        {bad && (
          <Notice kind="serious" isAlert>
            {bad} The counts below are at the run's own.
          </Notice>
        )}
        {fetched.fault && <FaultNotice fault={fetched.fault} />}
        <Rates view={view} counts={cut} costs={costs} />
      </section>
      <div class="two">
        <div>
          <section class="card">
            <h2>{cut === own ? `At ${ownName}` : `At a threshold of ${cut.threshold}`}</h2>
            <p class="soft">
              {cut === own && view.ownRemark ? view.ownRemark : `Counted on ${view.rows}.`}
              {view.weight && ` Each row counts by its ${view.weight}.`}
              {cut === own && view.rule && ` The run's rule: ${view.rule}.`}
              {cut !== own && ` "Was" is at ${ownName}.`}
            </p>
            <Matrix view={view} counts={cut} />
            {view.remarks.length > 0 && <p class="soft">{view.remarks.join(' ')}</p>}
          </section>
          {view.usage && hasThreshold && (
            <UseIt usage={view.usage} threshold={cut.threshold} costs={costColumns ? undefined : costs} />
          )}
        </div>
        <section class="card">
          <h2>What mistakes cost</h2>
          <p class="soft">
            {costsText(view)}
            {isByRow &&
              ' The run flags a row when that has the lower expected cost, so it has no single threshold. Move the slider to compare it with one.'}
          </p>
          {!costColumns && <CostFields view={view} start={start} />}
          <CostChart
            view={view}
            costs={costs}
            current={hasThreshold ? cut : undefined}
            cheapest={cheapest}
            onPick={choose}
          />
          <p>
            On these rows the cheapest threshold is <b>{cheapest.threshold}</b>, at {rounded(least)} a row. The run's
            own {isByRow ? 'decisions cost' : 'costs'} {rounded(ownCost)}.
          </p>
          <p class="soft">
            A threshold that is picked on these rows looks a little better here than it will do on new ones.
          </p>
        </section>
      </div>
    </>
  );
}

function Threshold({ run }: TabProps): JSX.Element {
  const { data, fault } = useFetched<ThresholdView>(`/api/runs/${run.id}/threshold`);
  if (data) return <Explorer id={run.id} view={data} />;
  return fault ? <FaultNotice fault={fault} /> : <Loading />;
}

export const thresholdTab: Tab = {
  path: 'threshold',
  title: 'Threshold',
  suits: ({ classes, tables }) => classes?.length === 2 && tables.includes('predictions'),
  Content: Threshold,
};
