import { counted } from '../core/errors.js';
import { isScoredInSample, measurementOf } from '../core/task.js';
import { metricNamed } from '../metrics/metrics.js';
import type { ComparedRun, Comparison, Verdict } from '../runs/compare/compare.js';
import { metricLabel, range, rounded, signed } from './wording.js';

const MAX_OPTIONS_IN_NAME = 4;
const MAX_TIES_NAMED = 3;
/** With this many runs or more, the best one is often first by chance. */
const MANY_RUNS = 8;

export const VERDICT_WORDS: Readonly<Record<Verdict, string>> = {
  best: 'best',
  tie: 'no clear difference',
  worse: 'worse',
  'not-comparable': 'not comparable',
};

/** The end of an id is enough to select the run. */
export const shortId = (id: string): string => id.slice(id.lastIndexOf('-') + 1);

export const hasSeveralExperiments = ({ runs }: Comparison): boolean =>
  runs.some((run) => run.experiment !== runs[0].experiment);

/** `model.maxDepth` is `maxDepth`: the model's name stands beside it. */
export const optionLabel = (key: string): string => key.replace(/^model\./, '');

/** A run's name shows only the value of these keys: `smote`, not `sampling smote`. */
const STAGE_KEYS = new Set(['model', 'sampling', 'features', 'prep']);

/** Keeps the first few parts of each run's name, and any later part that is needed to tell two runs apart. */
function distinguishingParts(runs: readonly (readonly string[])[]): string[][] {
  const alikeAtFirst = new Map<string, (readonly string[])[]>();
  const start = (parts: readonly string[]): string => parts.slice(0, MAX_OPTIONS_IN_NAME).join();
  for (const parts of runs) alikeAtFirst.get(start(parts))?.push(parts) ?? alikeAtFirst.set(start(parts), [parts]);
  return runs.map((parts) => {
    const alike = alikeAtFirst.get(start(parts)) ?? [];
    return parts.filter((part, at) => at < MAX_OPTIONS_IN_NAME || alike.some((other) => !other.includes(part)));
  });
}

/** What to call each run: `random-forest, smote, maxDepth 5`. Runs that would share a name also get their ids. */
export function runNames(comparison: Comparison): string[] {
  const several = hasSeveralExperiments(comparison);
  const all = comparison.runs.map(({ options }) => {
    const given = Object.entries(options);
    const used = given.filter(([, value]) => value !== 'none');
    return (used.length > 0 ? used : given).map(([key, value]) => {
      if (value === 'none') return `no ${optionLabel(key)}`;
      return STAGE_KEYS.has(key) ? value : `${optionLabel(key)} ${value}`;
    });
  });
  const names = distinguishingParts(all).map((parts, at) => {
    const shown = parts.join(', ') + (parts.length < all[at].length ? ', …' : '');
    return [(several || !shown) && comparison.runs[at].experiment, shown].filter(Boolean).join(': ');
  });
  const uses = new Map<string, number>();
  for (const name of names) uses.set(name, (uses.get(name) ?? 0) + 1);
  return names.map((name, i) => (uses.get(name) === 1 ? name : `${name} (${shortId(comparison.runs[i].id)})`));
}

/** All three figures get the same decimals: those that show the interval's width to two digits. */
export function differenceText({
  difference,
  differenceInterval: interval,
}: Pick<ComparedRun, 'difference' | 'differenceInterval'>): string {
  if (difference === null) return '';
  if (!interval) return signed(difference);
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(interval.high - interval.low)));
  const spell = (value: number): string => {
    const text = value.toFixed(Math.min(decimals, 20));
    // An end that is rounded to zero would seem to contradict the verdict.
    if (decimals === 0 || decimals > 6 || Number(text) === 0) return signed(value);
    return value > 0 ? `+${text}` : text;
  };
  const isNil = Math.abs(difference) < (interval.high - interval.low) / 1e4;
  return `${isNil ? '0' : spell(difference)} (${range(interval, spell)})`;
}

export const verdictText = ({ verdict, reason }: ComparedRun): string =>
  reason ? `${VERDICT_WORDS[verdict]}: ${reason}` : VERDICT_WORDS[verdict];

function sentencesOnOthers(comparison: Comparison, names: readonly string[]): string[] {
  const having = (verdict: Verdict): string[] => names.filter((_, i) => comparison.runs[i].verdict === verdict);
  const [ties, worse, apart] = [having('tie'), having('worse'), having('not-comparable')];
  const are = (runs: readonly string[]): string => `${counted(runs.length, 'run')} ${runs.length === 1 ? 'is' : 'are'}`;
  const clearly = comparison.method ? 'clearly worse' : 'worse';
  const tied =
    ties.length <= MAX_TIES_NAMED ? ties.map((name) => `"${name}"`).join(' or ') : counted(ties.length, 'other run');
  return [
    ties.length > 0 && `It is not clearly better than ${tied}.`,
    worse.length > 0 &&
      `${worse.length > 1 && worse.length === names.length - 1 ? `The other ${are(worse)}` : are(worse)} ${clearly}.`,
    apart.length > 0 && `${are(apart)} not comparable with it.`,
  ].filter((sentence) => typeof sentence === 'string');
}

/** The conclusion, in plain sentences. */
export function conclusionOf(comparison: Comparison): string[] {
  const { metric, runs, baseline, customMetrics = {} } = comparison;
  const [best] = runs;
  if (!metric || best.verdict !== 'best') return [`No run can be called the best: ${best.reason}.`];
  const names = runNames(comparison);
  const value = Number(best.metrics[metric]);
  const figure = `${metricLabel(metric, customMetrics)} ${rounded(value)}${best.interval ? ` (95% interval ${range(best.interval)})` : ''}`;
  const tested = runs.some((run) => run.verdict === 'tie' || run.verdict === 'worse');
  const alone = runs.length > 1 ? ['No other run can be compared with it, so it is not shown to be better.'] : [];
  const sentences = tested
    ? [`The best run is "${names[0]}", with ${figure}.`, ...sentencesOnOthers(comparison, names)]
    : [`"${names[0]}" has ${figure}.`, ...alone];
  const reference = baseline?.metrics[metric];
  if (typeof reference === 'number') {
    const ahead = metricNamed(metric, customMetrics)?.better === 'lower' ? value < reference : value > reference;
    const isInside = best.interval && best.interval.low <= reference && reference <= best.interval.high;
    const [name, has] = [`baseline (${baseline?.name})`, `has ${rounded(reference)}`];
    sentences.push(
      ahead
        ? `The ${name} ${has}${isInside ? ', which is inside that interval' : ''}.`
        : `${tested ? 'The best run' : 'It'} does not beat the ${name}, which ${has}.`,
    );
  }
  return sentences;
}

/** How the verdicts were reached. */
export function methodOf({ method, scoredOn, runs, metric }: Comparison): string[] {
  if (runs[0].verdict !== 'best') return [];
  if (isScoredInSample(runs[0])) {
    if (runs.length === 1) return [];
    const choice = metric === 'wssse' ? ' WSSSE cannot choose k, so the silhouette does.' : '';
    return [
      `Clusterings hold out no rows, so there are no intervals and no test: the verdicts only compare the metrics, and a difference of up to 0.5% is a tie.${choice}`,
    ];
  }
  const over = `${measurementOf(runs[0]).repeat}s`;
  const test = method === 'bootstrap' ? 'a paired bootstrap over the same rows' : `a corrected t over the same ${over}`;
  const tested = runs.filter((run) => run.differenceInterval).length;
  return [
    `Scored on ${scoredOn}.`,
    method && `Intervals are 95%${tested > 0 ? `; verdicts are by ${test}` : ''}.`,
    tested + 1 >= MANY_RUNS && `The best of ${counted(tested + 1, 'run')} owes some of its lead to chance.`,
  ].filter((sentence) => typeof sentence === 'string');
}
