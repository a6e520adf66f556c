import { join } from 'node:path';
import { sha256 } from '../core/codec.js';
import { type Context, Journal, raise } from '../core/context.js';
import { AssayError, counted, suggest } from '../core/errors.js';
import { PERIOD_UNITS, type PeriodUnit } from '../core/table/periods.js';
import { type Column, countBlanks, type TimeColumn } from '../core/table/table.js';
import type { OutputFile } from '../data/options.js';
import { writeRows } from '../data/write.js';
import { refuseOverwrite } from '../experiment/outputs.js';
import { type GivenData, sourceGiven, sourcesGiven } from '../experiment/places.js';
import { headlineMetrics } from '../metrics/metrics.js';
import type { OpenRowModel } from '../model/file/open.js';
import { laterLabels } from '../model/predict/later-labels.js';
import { type ScoredTable, scoreTable } from '../model/predict/scored-table.js';
import { optimisticMetrics } from '../model/predict/training-overlap.js';
import { monitoringTable, renderMonitoring } from '../report/monitoring.js';
import { monitoringConclusion } from '../report/monitoring-wording.js';
import { rankingMetric } from '../runs/compare/rank.js';
import { withNames } from '../runs/names/named.js';
import type { Change } from '../runs/release/change.js';
import { writeMonitoring } from '../runs/release/monitor-files.js';
import { checkPeriods, type Monitoring, Timeline } from '../runs/release/monitoring.js';
import type { ChoiceListener, Chosen } from '../runs/store/chosen-run.js';
import { RunStore } from '../runs/store/store.js';
import { builtInStages } from '../stages/built-in.js';
import { openModel } from '../tasks/model-files.js';
import { chooseModel } from './choose.js';
import { createContext, type WorkOptions } from './context.js';
import { notedBy } from './fail-on.js';
import { libraryFinding } from './findings.js';
import type { LoadOptions, PredictOptions } from './model.js';
import { watchFairness } from './monitor-fairness.js';
import { type Outcomes, watchOutcomes } from './monitor-outcomes.js';
import { hasLabel, rolesOf } from './new-rows.js';
import { protectedNames } from './protected-rows.js';
import { type RunSelector, selectorOf } from './store.js';

export interface MonitorOptions extends LoadOptions, WorkOptions, ChoiceListener {
  /** Where `models/` and `reports/` are. Default: the current folder. */
  dir?: string;
  /** The column of times. Default: `assay_time`, which a server's log has. */
  time?: string;
  /** How the times are spelled, such as `dd/MM/yyyy`, where that is ambiguous. */
  timeFormat?: string;
  /** Default: month. */
  by?: PeriodUnit;
  /** Outcomes that came later: the model's id columns and its label. */
  labels?: GivenData;
  /** The further tables that the model's prep reads. */
  tables?: PredictOptions['data'];
  /** For `snapshots` and like stages: the day as of which the rows are scored. */
  asOf?: string;
  /** A file for the table of periods. */
  output?: string;
}

const NO_OUTCOMES: Outcomes = { tested: null, changes: {} };

export type MonitorResult = Monitoring & Chosen & { report: string };

function timesIn(columns: ScoredTable['columns'], name: string, model: OpenRowModel): TimeColumn {
  const column = columns.get(name);
  if (column) return column as TimeColumn;
  throw new AssayError('MISSING_COLUMN', `The data has no column "${name}"${model.prep.length ? ' after prep' : ''}.`, {
    hint: 'Name the column of times with --time.',
  });
}

async function labelsOf(
  model: OpenRowModel,
  table: ScoredTable,
  { labels }: MonitorOptions,
  context: Context,
): Promise<{ column?: Column; files: string[] }> {
  if (hasLabel(model)) {
    return labels === undefined
      ? { column: table.columns.get(model.traits.label.column.name), files: [] }
      : laterLabels(model, table, sourceGiven(labels, 'labels'), context);
  }
  if (labels === undefined) return { files: [] };
  throw new AssayError('INVALID_ARGUMENT', 'A clustering has no label.', { hint: 'Leave out --labels.' });
}

/**
 * Volume, drift, scores and, where labels have come, metrics, by period. Also writes a report.
 *
 * @example
 * const { report } = await monitorModel('loans@production', 'applicants.csv', { time: 'opened', by: 'month' });
 */
export async function monitorModel(
  name: RunSelector,
  data: GivenData,
  options: MonitorOptions = {},
): Promise<MonitorResult> {
  const { time = 'assay_time', timeFormat: format, by = 'month', output } = options;
  if (!PERIOD_UNITS.includes(by))
    throw new AssayError('INVALID_ARGUMENT', `"${by}" is not a period.`, { hint: suggest(by, PERIOD_UNITS) });
  const journal = new Journal();
  const context = createContext(options, journal);
  const store = new RunStore(options.dir, journal);
  const { file, ...choice } = await chooseModel(selectorOf(name), store, journal, options);
  const model = await openModel(file, builtInStages.with(options.plugins ?? []));
  if (!model.score) {
    throw new AssayError('UNSUPPORTED', 'A forecast scores no rows, so it cannot be monitored.', {
      hint: '"assay rerun" backtests it on the latest data.',
    });
  }
  const run = store.has(model.run) ? store.get(model.run) : undefined;
  const roles = Object.values(rolesOf(run)).filter((column) => column !== undefined);
  const ranking = (run && rankingMetric(run)) ?? headlineMetrics(model.body.task)[0];
  const metricColumns = model.registry.metrics.find(({ name }) => name === ranking)?.columns ?? [];
  let timeline: Timeline | undefined;
  let columnChanges: Change[] | undefined;
  const table = await scoreTable(
    model,
    { main: sourceGiven(data, 'data'), others: sourcesGiven(options.tables), asOf: options.asOf },
    {
      columns: [
        ...model.id,
        ...protectedNames(model),
        ...(hasLabel(model) ? [model.traits.label.column.name, ...roles, ...metricColumns] : []),
      ].filter((column) => column !== time),
      time: { name: time, format },
      onBatch(features, first, columns) {
        timeline ??= new Timeline(timesIn(columns, time, model).values, by, model.body.profile);
        timeline.watch(features, first);
      },
      async onEnd(read) {
        columnChanges = await timeline?.columnChanges(read);
      },
    },
    context,
  );
  const untimed = countBlanks(timesIn(table.columns, time, model));
  context.count({
    step: 'monitor',
    what: 'rows with no time left out',
    one: 'row with no time left out',
    dropped: true,
    column: time,
    count: untimed,
  });
  if (untimed)
    raise(
      context,
      libraryFinding('time.missing', `${counted(untimed, 'row')} with no "${time}" left out.`, { columns: [time] }),
    );
  const labels = await labelsOf(model, table, options, context);
  if (labels.column && table.overlap)
    raise(context, optimisticMetrics(table.overlap, 'the model', 'Monitor it on later rows.'));
  // Scoring fails if there are no rows, so there was a first batch.
  const over = timeline as Timeline;
  const periods = over.members.map((_, place) => over.describe(place, model.body, table.scores));
  const metric = labels.column ? ranking : null;
  const watched = { run, table, over, periods, ranking, columnChanges, labels: labels.column };
  const { tested, custom, grades, changes } = hasLabel(model)
    ? await watchOutcomes(model, watched, context)
    : NO_OUTCOMES;
  const fairness = hasLabel(model) ? await watchFairness(model, watched, context) : undefined;
  const found = { columns: columnChanges, ...changes };

  const measured = {
    run: model.run,
    ...(run && { name: withNames([run], store)[0].name }),
    experiment: model.experiment,
    by,
    metric,
    ...(custom && { customMetrics: { [ranking]: custom } }),
    tested,
    periods,
    ...(grades && { grades }),
    ...(fairness && { impactRatio: fairness.impactRatio }),
    changes: Object.values(found).flatMap((changes) => changes ?? []),
    judged: { columns: false, ...Object.fromEntries(Object.entries(found).map(([what, own]) => [what, !!own])) },
  };
  checkPeriods(measured, context);
  if (output !== undefined) {
    refuseOverwrite(output, [...table.files, ...labels.files, model.file]);
    await writeRows(monitoringTable(measured), { path: output } as OutputFile, context);
  }
  const report = join(
    store.reports,
    `monitor-${sha256([model.run, by, time, ...table.files].join()).slice(0, 8)}.html`,
  );
  const result = { ...measured, ...choice, ...notedBy(journal, model.accept) };
  await writeMonitoring(report, renderMonitoring(result, fairness?.section), result, monitoringConclusion(result));
  return { ...result, report };
}
