import { fingerprint } from '../core/codec.js';
import { raise, SILENT } from '../core/context.js';
import { AssayError, counted, listOf } from '../core/errors.js';
import type { ColumnSchema } from '../core/table/columns.js';
import { type Column, type NumberColumn, takeColumn, takeValues, viewRows } from '../core/table/table.js';
import type { HeldOutFold } from '../experiment/labelled.js';
import type { GivenData } from '../experiment/places.js';
import type { Measuring } from '../metrics/custom/compute.js';
import { meanOfFolds, poolScored } from '../metrics/folds.js';
import { takeScored } from '../metrics/metrics.js';
import { policyOf } from '../metrics/policy.js';
import { type Comparison, compare } from '../runs/compare/compare.js';
import type { HeldOutRows } from '../runs/held-out/rows.js';
import { isAliasName } from '../runs/release/aliases.js';
import { answersMark } from '../runs/seen/test-marks.js';
import type { StoredRun } from '../runs/store/record.js';
import { readTableDescriptions } from '../runs/store/run-files.js';
import { isRunId } from '../runs/store/run-id.js';
import type { RunStore } from '../runs/store/store.js';
import { reportChoice } from './choose.js';
import { judgingFinding } from './judging/findings.js';
import { type Reading, readingOf, type ScoreOptions, scoreColumnsOf } from './judging/imported-scores.js';
import { heldOutRowsOf, idOfAll, type Joined, joinToRun, labelNameOf } from './judging/joined-rows.js';
import { type Judged, publicResult, storeJudged } from './judging/judged-run.js';
import { baselineName, baselineOf, customMetricsFor } from './judging/measure.js';
import { reviewedOf, withColumnsFound } from './judging/reviewed-columns.js';
import { columnsOfRun, placesOf, type RunColumns } from './judging/run-columns.js';
import { pick, ROW_KEYS } from './judging/source-rows.js';
import { reportTestUse } from './judging/test-use.js';
import { warnIfTooGood } from './judging/too-good.js';
import { type JudgingOptions, openWorkplace, type Workplace } from './judging/workplace.js';
import type { ExperimentResult, PlanResult, RunWithTables } from './run.js';
import { type RunSelector, selectorOf, storedRunOf } from './store.js';

export interface ImportOptions extends JudgingOptions, ScoreOptions {
  /** What the new run is listed as, in place of an experiment's name. */
  name: string;
  /** The columns that hold the id, in the order of the run's. Default: the same names as in the run. */
  id?: string | readonly string[];
}

export interface ImportResult extends ExperimentResult<RunWithTables> {
  /** The paired comparison of the new run with the one that it was joined to. */
  comparison: Comparison;
}

/** The settings that an import has beside those of its rows. */
const CARRIED_KEYS = ['name', 'model', 'metric', 'threshold', 'evaluate', 'accept'];

function checkName(name: unknown, store: RunStore): void {
  const refuse = (message: string): AssayError =>
    new AssayError('INVALID_ARGUMENT', message, { hint: 'Name the tool or the score, as in --name lightgbm.' });
  if (typeof name !== 'string' || !name.trim() || name.length > 200)
    throw refuse('An import needs a name of 1 to 200 characters.');
  if (isRunId(name) || isAliasName(name))
    throw refuse(`"${name}" would be taken for the id of a run, or for an alias.`);
  if (store.list().some(({ experiment, kind }) => experiment === name && kind !== 'import'))
    throw refuse(`"${name}" is the name of an experiment, so it cannot name an import.`);
}

/** The label's type decides how the table of predictions spells the classes. */
async function labelOf(run: StoredRun): Promise<ColumnSchema> {
  const name = labelNameOf(run);
  const kept = (await readTableDescriptions(run))?.predictions?.columns.find((column) => column.name === name);
  if (kept?.holds === 'boolean') return { name, type: 'boolean' };
  return { name, type: kept?.type ?? 'number', ...(kept?.holds && { bigint: true }) };
}

/** The run's other columns, and where in them each of its held-out rows is. */
interface Located extends RunColumns {
  places: Int32Array;
}

/** What is known of the held-out rows beside their scores. */
interface Beside {
  source?: Located;
  evaluated: HeldOutFold['evaluated'];
  /** The name of the column of `evaluate.amount`. */
  amount?: string;
  measuring: Measuring;
}

/** The run's folds with the imported scores, and without the rows that have none. */
function foldsOf(
  rows: HeldOutRows,
  { values, scored }: Joined,
  reading: Reading,
  { source, evaluated, amount, measuring }: Beside,
): HeldOutFold[] {
  let end = 0;
  return rows.folds.map((fold, at) => {
    const start = end;
    end += fold.sample.truth.length;
    const kept = scored.filter((row) => row >= start && row < end);
    if (kept.length === 0) {
      throw new AssayError('TOO_FEW_ROWS', `No row of fold ${at + 1} has a score.`, {
        hint: 'The run is cross-validated. Score the rows of each fold with a model that was trained on the other folds.',
      });
    }
    const within = kept.map((row) => row - start);
    const own = takeScored(fold.sample, within);
    const places = kept.map((row) => source?.places[row] ?? -1);
    const read = measuring.metrics.flatMap(({ columns }) => columns);
    const columnOf = (name: string): NumberColumn => takeColumn(source?.columns.get(name) as NumberColumn, places);
    const sample = {
      ...{ truth: own.truth, weights: own.weights, groups: own.groups, protected: own.protected },
      ...(read.length > 0 && { metricColumns: Object.fromEntries(read.map((name) => [name, columnOf(name).values])) }),
      ...reading.scoresOf(
        values.map((column) => takeValues(column, kept)),
        own,
      ),
      money:
        amount && source?.columns.get(amount)?.kind === 'number'
          ? { ...own.money, amount: columnOf(amount).values }
          : own.money,
    };
    const id = fold.id.map((column) => takeColumn(column, within));
    return {
      ...{ rowCount: kept.length, sample, id, evaluated: evaluated.map((column) => takeColumn(column, places)) },
      withFeatures: async () => source && { scored: sample, id, features: viewRows(source.features, places) },
    };
  });
}

/** Leaves out the user's own metrics that read a column which cannot be had. */
function measurable(measuring: Measuring, source: Located | undefined, why: string, { context }: Workplace): Measuring {
  const canRead = (name: string): boolean => source?.columns.get(name)?.kind === 'number';
  const lost = measuring.metrics.filter(({ columns }) => !columns.every(canRead));
  if (lost.length > 0) {
    const message = `The columns for ${listOf(lost.map(({ name }) => name))} cannot be had, so that is not measured: ${why}.`;
    raise(context, judgingFinding('test.not-measured', message, { subject: 'metric columns' }));
  }
  return { ...measuring, metrics: measuring.metrics.filter((metric) => !lost.includes(metric)) };
}

/** A bureau's score is often a feature of the model that it is compared with. It is known by its values, not its name. */
function featureNotes(source: Located, rows: Int32Array, scores: Float64Array): string[] {
  const isTheScore = (column: Column): boolean =>
    column.kind === 'number' && rows.every((row, at) => column.values[source.places[row]] === scores[at]);
  const name = source.features.columns.find(isTheScore)?.name;
  if (name === undefined) return [];
  return [`The run has these scores as its feature "${name}"; add it to ignore to compare the two apart.`];
}

/** The import as it is stored, and the run that it was joined to, for the command. */
export async function storeImport(
  selector: RunSelector,
  data: GivenData,
  options: ImportOptions,
): Promise<{ result: PlanResult; joinedTo: StoredRun }> {
  const place = await openWorkplace(options ?? {}, 'import');
  const { store, context, registry, timings } = place;
  const { name } = place.options as ImportOptions;
  checkName(name, store);
  const run = await storedRunOf(selector, store);
  const rows = await heldOutRowsOf(run);
  await reportChoice(selectorOf(selector), run, store, SILENT, options);
  const { classes } = rows;
  const { task, evaluation } = run as StoredRun & Required<Pick<StoredRun, 'evaluation'>>;
  const scores = scoreColumnsOf(options, classes);
  const reviewed = reviewedOf(run.config, options);
  const custom = customMetricsFor({ task, classes, registry }, run, context);
  const id = [options.id ?? []].flat();
  const { amount } = reviewed.settings;
  const wanted = [
    ...reviewed.names,
    ...(amount ? [amount] : []),
    ...custom.metrics.flatMap(({ columns }) => columns),
    ...(rows.hasId ? [] : id),
  ];
  const found = await timings.timed('read', () => columnsOfRun(run, wanted, place));
  const joined = await timings.timed('read', () => joinToRun(data, { run, rows, source: found, id, scores }, place));
  const places = found.rows && placesOf(idOfAll(rows), found.rows);
  const source = found.rows && places && { ...found.rows, places };
  const why = source
    ? "the run's data lacks it"
    : (found.lack?.replace(/^its/, "the run's") ?? "the run's ids are not unique");
  if (!source) {
    const message = `The features of the held-out rows cannot be had, so no slices are searched, and the worst rows have only their ids: ${why}.`;
    raise(context, judgingFinding('test.not-measured', message, { severity: 'info', subject: 'features' }));
  }
  const lacks = { why, choices: source?.names ?? [] };
  const { evaluate, evaluated } = withColumnsFound(reviewed, source?.columns ?? new Map(), lacks, context);
  const measuring = measurable(custom, source, why, place);

  const all = poolScored(rows.folds.map(({ sample }) => sample)).truth;
  const once = joined.scored.filter((row) => row < all.length / rows.repeats);
  const values = joined.values.map((column) => takeValues(column, once));
  const reading = readingOf(
    { names: scores, values, truth: takeValues(all, once), classes },
    options,
    run.config,
    context,
  );
  const folds = foldsOf(rows, joined, reading, { source, evaluated, amount, measuring });
  const isWhole = folds.every(({ rowCount }, at) => rowCount === rows.folds[at].rowCount);
  const policy = policyOf(run.config);
  const yardstick = { measuring, policy, onlyRanks: classes?.length === 2 && !reading.threshold && !reading.costs };
  const baselines = (): StoredRun['metrics'][] => folds.map(({ sample }) => baselineOf(sample, yardstick));
  const model = { type: 'import', score: scores.join(', '), ...(reading.risky === 'low' && { risky: 'low' }) };
  const threshold = policy.costs
    ? run.config.threshold
    : reading.threshold?.rule === 'fixed'
      ? reading.threshold.value
      : undefined;
  const asked = policy.top ? { ...evaluate, top: policy.top } : evaluate;
  const kept = pick({ ...run.config, name, model, threshold, evaluate: asked }, [...ROW_KEYS, ...CARRIED_KEYS]);
  const scope = isWhole ? '' : `${counted(once.length, 'row')} that ${once.length === 1 ? 'has' : 'have'} a score, of `;
  const origin = `The scores come from another tool, and are joined to the rows of run ${run.id}.`;
  const judged: Judged = {
    record: {
      ...{ experiment: name, task, kind: 'import', params: {}, config: kept, metric: run.metric },
      of: { run: run.id, experiment: run.kind === 'import' && run.of ? run.of.experiment : run.experiment },
      ...(run.test && { test: { ...run.test, answers: answersMark(folds[0].sample) } }),
      fingerprints: {
        data: run.fingerprints.data,
        settings: fingerprint(JSON.stringify([model, threshold, joined.file.record.fingerprint])),
      },
      sources: [
        { ...joined.file.record, name: 'imported scores' },
        ...run.sources.slice(run.kind === 'import' ? 1 : 0),
      ],
      baseline: (isWhole && run.baseline) || {
        name: baselineName(Boolean(classes), false),
        metrics: meanOfFolds(baselines(), SILENT),
      },
    },
    evaluation: {
      description: scope + evaluation.description,
      fingerprint: isWhole ? evaluation.fingerprint : fingerprint(evaluation.fingerprint, joined.scored),
      trainRows: evaluation.trainRows,
    },
    rows: { ...rows, folds },
    label: await labelOf(run),
    ...{
      threshold: reading.threshold,
      costs: reading.costs,
      yardstick,
      joinedTo: run,
      steps: [origin, reading.sentence],
    },
    async review(figures) {
      const stored = store.list();
      const isRival = (other: StoredRun): boolean =>
        other.kind !== 'import' && other.evaluation?.fingerprint === evaluation.fingerprint;
      warnIfTooGood(figures, stored.filter(isRival), context);
      const use = run.test ? [reportTestUse(figures.run, stored, context)] : [];
      const asFeature = source && run.kind !== 'import' ? featureNotes(source, once, values[0]) : [];
      const summary = [reading.sentence, ...asFeature, ...use];
      return { remarks: [origin, ...use], section: { title: 'The imported scores', text: summary.join(' '), summary } };
    },
  };
  return { result: await storeJudged(judged, place), joinedTo: run };
}

/**
 * Stores scores from another tool as a run, joined by id to the held-out rows of a stored run, and compares the two.
 *
 * @example
 * const { comparison } = await importScores('loans', 'lightgbm.csv', { score: 'probability', name: 'lightgbm' });
 * for (const { experiment, verdict } of comparison.runs) console.log(experiment, verdict);
 */
export async function importScores(run: RunSelector, scores: GivenData, options: ImportOptions): Promise<ImportResult> {
  const { result, joinedTo } = await storeImport(run, scores, options);
  // The import's metric is the run's, unless the scores lack that.
  const comparison = await compare([...result.runs, joinedTo], { metric: result.runs[0].metric });
  return { ...publicResult(result), comparison };
}
