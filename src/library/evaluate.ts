import { resolve } from 'node:path';
import { isUrl } from '../connectors/place.js';
import { fingerprint } from '../core/codec.js';
import { raise } from '../core/context.js';
import { AssayError, counted } from '../core/errors.js';
import { familyOf } from '../core/findings.js';
import type { LabelledTarget } from '../core/stage/target.js';
import { type GivenData, sourceGiven, sourcesGiven } from '../experiment/places.js';
import type { Settings } from '../experiment/schema.js';
import type { Scored } from '../metrics/metrics.js';
import { policyOf } from '../metrics/policy.js';
import { pipelineColumns } from '../model/file/data.js';
import type { OpenLabelledModel } from '../model/file/open.js';
import { type ClassRule, defaultThreshold } from '../model/predict/decision.js';
import { refuseStrayOptions } from '../model/predict/predict.js';
import type { ReplayRequest } from '../model/replay/replay.js';
import { indexes } from '../numeric/stats.js';
import { answersMark, testMarksOf } from '../runs/seen/test-marks.js';
import type { StoredRun } from '../runs/store/record.js';
import { readDetails, readEstimates } from '../runs/store/run-files.js';
import type { ClassificationDetails } from '../tasks/classification/result.js';
import { openModel } from '../tasks/model-files.js';
import { splitFingerprint } from '../tasks/supervised/outcome.js';
import { describeThreshold } from '../tasks/supervised/rule.js';
import { againstHeldOut } from './judging/against-held-out.js';
import { type Judged, publicResult, storeJudged } from './judging/judged-run.js';
import { baselineName, baselineOf, customMetricsFor } from './judging/measure.js';
import { reportRepeatedRows } from './judging/repeated-rows.js';
import { reviewedOf, withColumnsFound } from './judging/reviewed-columns.js';
import { labelledRowsOf, scoreTest } from './judging/score-test.js';
import { reportOverlap, seenBy } from './judging/seen-before.js';
import { reportSharedGroups } from './judging/shared-groups.js';
import { readTestRows } from './judging/test-rows.js';
import { reportTestUse } from './judging/test-use.js';
import { trainingStory } from './judging/training-story.js';
import { type JudgingOptions, openWorkplace, type Workplace } from './judging/workplace.js';
import { subjectOf } from './new-metrics.js';
import { hasLabel, rolesOf } from './new-rows.js';
import { protectedNames, protectedOf } from './protected-rows.js';
import type { ExperimentResult, PlanResult, RunWithTables } from './run.js';
import { modelFileOf, type RunSelector } from './store.js';

export interface EvaluateOptions extends JudgingOptions {
  /** The further tables that the model's prep reads, by name. */
  tables?: Record<string, GivenData>;
  /** For `snapshots` and like stages: the day as of which the rows are scored. */
  asOf?: string;
}

async function openLabelled(name: RunSelector, { options, registry, journal }: Workplace): Promise<OpenLabelledModel> {
  const model = await openModel((await modelFileOf(name, options, journal)).file, registry);
  if (hasLabel(model)) return model;
  const { task } = model.body;
  throw new AssayError(
    'UNSUPPORTED',
    `"assay evaluate" takes a classification or a regression, and this is a ${task}.`,
    {
      hint: model.traits.takesHorizon
        ? 'To test a forecast on later dates, run its experiment on the longer history, with those dates under "split.origins".'
        : 'To see how new rows fall into its clusters, use "assay predict" or "assay monitor".',
    },
  );
}

/** The settings of the model's run. Without that run, they are as much as the model file tells. */
function settingsOf(model: OpenLabelledModel, run: StoredRun | undefined): Record<string, unknown> {
  const { outputs: _, ...stored } = run?.config ?? {};
  if (run) return stored;
  const { body, traits, experiment, prep, id, accept } = model;
  const { classes, costs, amount } = traits.info;
  const guarded = protectedOf(model).map(({ name, type: _, ...options }) => [name, options]);
  const known = {
    protected: guarded.length > 0 ? Object.fromEntries(guarded) : undefined,
    ...{ name: experiment, task: body.task, prep, label: [traits.label.column.name], id: id.length ? id : undefined },
    ...{ weight: body.weight, positive: classes?.length === 2 ? classes[1] : undefined },
    ...{ threshold: costs && { cost: costs }, evaluate: amount && { amount } },
    ...{ level: traits.intervals?.level, model: { type: body.pipeline.estimator.type }, accept },
  };
  return { ...Object.fromEntries(Object.entries(known).filter(([, value]) => value !== undefined)), ...model.config };
}

const dataOf = ({ inputs }: OpenLabelledModel, { main, others }: ReplayRequest): Record<string, unknown> =>
  Object.fromEntries(
    Object.entries({ [inputs[0].name]: main, ...others }).map(([name, data]) => [
      name,
      Array.isArray(data) ? { rowsFromMemory: data.length } : data,
    ]),
  );

function thresholdOf({ traits: { info } }: OpenLabelledModel, scored: Scored, config: object): Judged['threshold'] {
  if (info.classes?.length !== 2 || info.costs) return undefined;
  const isUnexplained = info.threshold !== undefined && !('threshold' in config);
  return {
    value: info.threshold ?? defaultThreshold(scored.probabilities ?? true),
    rule: isUnexplained ? 'saved with the model' : describeThreshold(config as Settings),
  };
}

/** A run from an earlier release has no marks, but it did count the classes of its training rows. */
async function classCountsOf(run: StoredRun | undefined): Promise<number[] | undefined> {
  if (!run || run.config.weight !== undefined) return undefined;
  return ((await readDetails(run)).result as Partial<ClassificationDetails>).classCounts?.before;
}

/** The evaluation as it is stored, for the command. */
export async function storeEvaluation(
  name: RunSelector,
  data: GivenData,
  options: EvaluateOptions,
): Promise<PlanResult> {
  const place = await openWorkplace(options, 'evaluate');
  const { store, context, timings } = place;
  const model = await openLabelled(name, place);
  refuseStrayOptions(model, options);
  const run = store.has(model.run) ? store.get(model.run) : undefined;
  const { label, info, intervals } = model.traits;
  const { classes } = info;
  const config = settingsOf(model, run);
  const measuring = customMetricsFor(subjectOf(model), run, context);
  const reviewed = reviewedOf(config, options);
  const roles = rolesOf({ config });
  const request = { main: sourceGiven(data, 'data'), others: sourcesGiven(options.tables), asOf: options.asOf };
  const wanted = [
    ...Object.values(roles),
    ...reviewed.names,
    ...protectedNames(model),
    ...measuring.metrics.flatMap(({ columns }) => columns),
  ];
  const test = await timings.timed('read', () =>
    readTestRows(model, request, { wanted: wanted.filter((one) => one !== undefined), asked: reviewed.asked }, context),
  );
  const rows = labelledRowsOf(model, test, context);
  const lacks = { why: 'the data lacks it', choices: test.names };
  const { evaluate, evaluated } = withColumnsFound(reviewed, rows.columns, lacks, context);
  const scored = await timings.timed('evaluate', () => scoreTest(model, rows, { roles, measuring }, context));
  const { truth, weights } = scored;
  const features = { ...rows.features, columns: rows.features.columns.slice(0, pipelineColumns(model.body).length) };
  const marked = { truth, classes, features: features.columns, id: rows.hasId ? rows.id : [] };
  const seen = await timings.timed('read', () => seenBy(model, run, place));
  const overlap = reportOverlap(seen, { ...marked, overlap: test.overlap }, model.run, context);
  if (run && roles.group) {
    const groups = { name: roles.group, groups: rows.columns.get(roles.group), rowCount: truth.length };
    overlap.push(await timings.timed('read', () => reportSharedGroups(run, groups, place, context)));
  }
  reportRepeatedRows(marked, context);
  const hasSeenRows = place.journal.raised.some(({ code }) => code === 'metric.optimistic');
  // A column that leaks in training leaks in a test that has it too.
  const trainingFindings = model.findings ?? run?.findings ?? [];
  raise(
    context,
    ...trainingFindings.filter(({ code, severity }) => familyOf(code) === 'leak' && severity === 'serious'),
  );

  const yardstick = { measuring, policy: policyOf(config), intervals };
  const prior = seen.rows?.prior ?? (await classCountsOf(run));
  const { evaluate: _, weight, ...kept } = config;
  const fold = {
    ...{ rowCount: truth.length, sample: scored, id: rows.id, evaluated, pipeline: model.body.pipeline },
    withFeatures: async () => ({ scored, id: rows.id, features }),
  };
  const target: LabelledTarget = classes
    ? { task: 'classification', classes, values: truth }
    : { task: 'regression', values: truth };
  const file = isUrl(model.file) ? model.file : resolve(model.file);
  const training = await trainingStory(run, trainingFindings);
  const judged: Judged = {
    record: {
      ...{ experiment: model.experiment, task: model.body.task, kind: 'evaluation' },
      of: { run: model.run, experiment: model.experiment },
      test: { rows: testMarksOf(marked), answers: answersMark(scored), model: file, asOf: options.asOf },
      params: run?.params ?? {},
      config: { ...kept, data: dataOf(model, request), ...(weights && { weight }), ...(evaluate && { evaluate }) },
      fingerprints: { data: fingerprint(test.sources.map((one) => one.fingerprint).join()), settings: model.settings },
      sources: test.sources,
      metric: run?.metric ?? (config.metric as string | undefined),
      baseline: { name: baselineName(Boolean(classes), Boolean(prior)), metrics: baselineOf(scored, yardstick, prior) },
    },
    evaluation: {
      description: `${counted(truth.length, 'test row')}${weights ? `, weighted by ${weight}` : ''}`,
      fingerprint: splitFingerprint(target, [indexes(truth.length)], weights),
      trainRows: 0,
    },
    rows: { folds: [fold], repeats: 1, classes, hasId: rows.hasId },
    label: label.column,
    threshold: thresholdOf(model, scored, config),
    ...{ costs: info.costs, rule: model.body as ClassRule },
    yardstick,
    learned: model.traits.learned(model.registry),
    steps: [...training.steps, `The saved model of run ${model.run} scored these rows. Nothing was fitted to them.`],
    async review(figures) {
      const heldOut = run && { run, intervals: (await readEstimates(run))?.intervals ?? {} };
      const { sentence, table } = againstHeldOut(figures, heldOut, context, hasSeenRows);
      const use = reportTestUse(figures.run, store.list(), context);
      const text = [sentence, ...overlap, use].join(' ');
      const summary = [sentence, ...overlap.filter((said) => !place.journal.warnings.includes(said)), use];
      return {
        remarks: [sentence, use],
        section: { title: 'The final test', text, tables: [...(table ? [table] : []), ...training.tables], summary },
      };
    },
  };
  return storeJudged(judged, place);
}

/**
 * Scores labelled rows that a model has not seen, and stores a run with intervals and a report. It warns of rows that
 * overlap training, and counts the models that were already judged on them.
 *
 * @example
 * const { runs } = await evaluateModel('loans', 'final-test.csv', { by: 'region' });
 * console.log(runs[0].metrics.auc, runs[0].warnings);
 */
export async function evaluateModel(
  model: RunSelector,
  data: GivenData,
  options: EvaluateOptions = {},
): Promise<ExperimentResult<RunWithTables>> {
  return publicResult(await storeEvaluation(model, data, options));
}
