import { counted } from '../../core/errors.js';
import type { Section } from '../../core/stage/section.js';
import type { Step } from '../../core/stage/stage.js';
import { type Cell, type Column, numberColumn, type Table, tableOf, textColumn } from '../../core/table/table.js';
import { metricIn } from '../../experiment/check-metric.js';
import type { Experiment } from '../../experiment/engine.js';
import { isWithin } from '../../experiment/grid.js';
import { isConfig } from '../../experiment/overrides.js';
import { meanScore, type TuningSearch, type TuningTrial, valueCell } from '../../experiment/tuning.js';
import { formatNumber } from '../../report/terminal.js';
import { type BuiltInFinding, builtInCheck } from '../check.js';
import { chartedTrials, keyCharts, progressChart } from './charts.js';
import { edgesOf, isClearlyBetter } from './edges.js';
import { keysThatMatter } from './effects.js';

const METHODS = { grid: 'a grid', random: 'random search', tpe: 'TPE' };

/** One line of YAML. Text is quoted unless it is a plain word. */
function flowText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(flowText).join(', ')}]`;
  if (isConfig(value)) {
    const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
    return `{ ${entries.map(([key, inner]) => `${flowText(key)}: ${flowText(inner)}`).join(', ')} }`;
  }
  const isWord = typeof value === 'string' && /^(?!(true|false|null)$)[a-z][\w-]*$/i.test(value);
  return isWord ? value : JSON.stringify(value);
}

/** The tuned keys of the winning experiment, as an experiment file writes them. */
function winnerLines({ model, features, sampling }: Experiment, { dimensions }: TuningSearch): string[] {
  const written = ({ stage, given }: Step): object => ({ type: stage.type, ...given });
  const parts = {
    features: features?.map(written),
    sampling: sampling ? written(sampling) : 'none',
    model: model && written(model),
  };
  return Object.entries(parts)
    .filter(([part, value]) => value && (part === 'model' || dimensions.some(({ key }) => isWithin(key, part))))
    .map(([part, value]) => `${part}: ${flowText(value)}`);
}

const scoreText = ({ scores }: TuningTrial): string => formatNumber(meanScore(scores));

function outcomeText({ method, trials, folds, winner, untuned }: TuningSearch, label: string): string {
  const lost = ['pruned', 'failed'].flatMap((state) => {
    const count = trials.filter((trial) => trial.state === state).length;
    return count > 0 ? `, ${count} ${state}` : [];
  });
  const against = untuned?.state === 'complete' ? `, against ${scoreText(untuned)} untuned` : '';
  const result =
    winner === untuned
      ? `None beat the experiment's own settings, with ${label} ${scoreText(winner)}`
      : `Trial ${trials.indexOf(winner) + 1} won with ${label} ${scoreText(winner)}${against}`;
  return `Tuned by ${METHODS[method]}: ${counted(trials.length, 'trial')}${lost.join('')}. ${result}, on ${counted(folds, 'fold')} inside the training rows.`;
}

function trialsTable({ trials, winner, dimensions, metric }: TuningSearch): Table {
  const column = (name: string, cellOf: (trial: TuningTrial, at: number) => Cell): Column => {
    const cells = trials.map(cellOf);
    return cells.every((cell) => cell === null || typeof cell === 'number')
      ? numberColumn(
          name,
          Float64Array.from(cells, (cell) => cell ?? Number.NaN),
        )
      : textColumn(
          name,
          cells.map((cell) => (cell === null ? null : String(cell))),
        );
  };
  return tableOf([
    column('trial', (_, at) => at + 1),
    column('state', (trial) => (trial === winner ? 'winner' : trial.state)),
    column('folds', ({ interim }) => interim.length),
    column('metric', () => metric),
    column('score', ({ scores }) => meanScore(scores)),
    ...dimensions.map(({ key }) => column(key, ({ values }) => valueCell(values[key] ?? undefined))),
    ...(trials.some(({ rounds }) => rounds) ? [column('rounds', ({ rounds }) => rounds ?? null)] : []),
  ]);
}

function sectionOf(tuned: Experiment, search: TuningSearch, label: string, sign: number): Section {
  const { shown, hidden } = chartedTrials(search, sign);
  const [outcome, lines] = [outcomeText(search, label), winnerLines(tuned, search)];
  const remarks = [
    outcome,
    'That score chose the winner, so it is a little too optimistic. The held-out metrics are not.',
    shown.some(({ trial }) => trial.state === 'pruned') &&
      "A pruned trial's score is estimated from the folds that it reached.",
    hidden > 0 && `The charts leave out the ${counted(hidden, 'worst trial')}.`,
    "A dashed line marks the winner's value.",
  ];
  return {
    title: 'Tuning',
    text: remarks.filter(Boolean).join(' '),
    charts: [progressChart(shown, label, sign), ...keyCharts(search, shown, label)],
    tables: [{ columns: ['The winner, to paste into the experiment'], rows: lines.map((line) => [line]) }],
    summary: [outcome, ...lines.map((line) => `  ${line}`)],
  };
}

function findingsOf(
  experiment: Experiment,
  search: TuningSearch,
  label: string,
  sign: number,
): BuiltInFinding<'fit.winner-on-edge' | 'fit.untuned-is-better'>[] {
  const { method, isDefaultSpace, winner, untuned } = search;
  if (untuned && untuned !== winner && untuned.state === 'complete' && isClearlyBetter(untuned, winner, sign)) {
    const message = `The experiment's own settings lie outside tune.params, and beat everything inside: ${label} ${scoreText(untuned)} against ${scoreText(winner)}.`;
    return [{ code: 'fit.untuned-is-better', message }, ...edgeFindings()];
  }
  return edgeFindings();

  function edgeFindings(): BuiltInFinding<'fit.winner-on-edge'>[] {
    // By chance alone, a winner often lies on the edge of a list, or of one of many ranges.
    const mattering = isDefaultSpace ? keysThatMatter(search, sign) : undefined;
    return edgesOf(experiment, search, sign)
      .filter(({ key }) => mattering?.includes(key) ?? true)
      .filter(({ isImproving }) => isImproving || (method === 'tpe' && !isDefaultSpace))
      .map(({ key, value, side, ends, isImproving }) => ({
        code: 'fit.winner-on-edge',
        subject: key,
        severity: isImproving && !isDefaultSpace ? 'warning' : 'info',
        message:
          `The winner's ${key} is ${value}, at the ${side} edge of the ${ends.join(' to ')} that tuning searched. ` +
          (isImproving
            ? `${label} is still improving there, so try ${side === 'lower' ? 'lower' : 'higher'} values.`
            : 'Values further in did about as well.'),
      }));
  }
}

export const tuning = builtInCheck({
  type: 'tuning',
  summary: 'Describes the trials of `tune`, and looks for a winner on the edge of a range.',
  phase: 'fitted',
  findings: {
    'fit.winner-on-edge': {
      severity: 'warning',
      meaning:
        "The winner of `tune` lies at an end of a range or of a list of numbers, and the option allows values beyond it. It is only `info` if the score is flat there, or if the range is the model's own.",
      hint: 'Give a wider range for that key under `tune.params`.',
    },
    'fit.untuned-is-better': {
      severity: 'warning',
      meaning:
        "The experiment's own settings did better on every inner fold than the best trial within `tune.params`. The saved model keeps to `tune.params`.",
      hint: 'Widen the ranges under `tune.params`, add trials, or remove `tune`.',
    },
  },
  run({ run, final: { tuned } }) {
    const { search } = tuned;
    if (!search) return undefined;
    const { label, better } = metricIn(run.experiment, search.metric);
    const sign = better === 'higher' ? -1 : 1;
    return {
      findings: findingsOf(run.experiment, search, label, sign),
      result: sectionOf(tuned.experiment, search, label, sign),
      adds: { tables: { trials: trialsTable(search) } },
    };
  },
  describe: (section: Section) => [section],
});
