import { type Context, raise, SILENT, withNotes } from '../core/context.js';
import { AssayError, counted, listOf } from '../core/errors.js';
import type { Registry } from '../core/stage/registry.js';
import { type Column, rowsWhere } from '../core/table/table.js';
import { setBySmallGroup, unmeasured } from '../diagnostics/fairness/impact-findings.js';
import { type GivenData, sourceGiven, sourcesGiven } from '../experiment/places.js';
import type { Measuring } from '../metrics/custom/compute.js';
import { withDraws } from '../metrics/custom/resample.js';
import { approvalTotals } from '../metrics/fairness/impact.js';
import { type Scored, takeScored } from '../metrics/metrics.js';
import type { OpenLabelledModel } from '../model/file/open.js';
import { idKeys, scoreTable } from '../model/predict/scored-table.js';
import { optimisticMetrics } from '../model/predict/training-overlap.js';
import { indexes } from '../numeric/stats.js';
import { asRunOn } from '../runs/release/new-rows.js';
import type { StoredRun } from '../runs/store/record.js';
import type { RunStore } from '../runs/store/store.js';
import { builtInStages } from '../stages/built-in.js';
import { openModel } from '../tasks/model-files.js';
import { libraryFinding } from './findings.js';
import type { LoadOptions, PredictOptions } from './model.js';
import { measuringOf, subjectOf } from './new-metrics.js';
import { hasLabel, rolesOf, withTruth } from './new-rows.js';
import { groupsOfNewRows, protectedNames } from './protected-rows.js';

export interface NewRowsOptions extends LoadOptions {
  /** Labelled rows that neither model was trained on. Left out: the runs' own held-out figures. */
  data?: GivenData;
  /** The further tables that the models' prep reads. */
  tables?: PredictOptions['data'];
  /** For `snapshots` and like stages: the day as of which the rows are scored. */
  asOf?: string;
}

async function openLabelled(file: string, registry: Registry): Promise<OpenLabelledModel> {
  const model = await openModel(file, registry);
  if (hasLabel(model)) return model;
  throw new AssayError(
    'UNSUPPORTED',
    `Run ${model.run} is a ${model.body.task}, which cannot be checked on labelled rows.`,
    {
      hint: 'Leave out --data, to check the figures of the run itself.',
    },
  );
}

function refuseOtherQuestion([own, other]: readonly OpenLabelledModel[]): void {
  const asked = ({ traits: { label, info } }: OpenLabelledModel): string =>
    `"${label.column.name}"${info.classes ? ` (classes, in order: ${listOf(info.classes, 100)})` : ''}`;
  if (asked(own) === asked(other)) return;
  throw new AssayError('INVALID_ARGUMENT', `One model predicts ${asked(own)}, and the other ${asked(other)}.`, {
    hint: 'Only models of one label can be compared. Of two classes, "positive" chooses which comes second.',
  });
}

interface Answers {
  scored: Scored;
  /** Where the rows have an id. */
  keys?: (string | undefined)[];
}

async function answersOf(
  model: OpenLabelledModel,
  run: StoredRun | undefined,
  options: NewRowsOptions & { metrics: readonly string[] },
  context: Context,
  measuring: Measuring,
): Promise<Answers> {
  const label = model.traits.label.column;
  const tables = Object.entries(options.tables ?? {}).filter(([name]) =>
    model.inputs.some((input) => input.name === name),
  );
  const request = {
    main: sourceGiven(options.data as GivenData, 'data'),
    others: sourcesGiven(Object.fromEntries(tables)),
    asOf: options.asOf,
  };
  const columns = [label.name, ...model.id, ...Object.values(rolesOf(run)).filter((name) => name !== undefined)];
  columns.push(...protectedNames(model), ...measuring.metrics.flatMap((metric) => metric.columns));
  const table = await scoreTable(model, request, { columns }, context);
  const truth = table.columns.get(label.name);
  if (!truth) {
    throw new AssayError('MISSING_COLUMN', `The data has no label "${label.name}", so nothing can be measured.`, {
      hint: 'Give rows whose outcome is known.',
    });
  }
  if (table.overlap) raise(context, optimisticMetrics(table.overlap, `run ${model.run}`, 'Check on later rows.'));
  const id = model.id.map((name) => table.columns.get(name));
  const hasId = id.length > 0 && !id.includes(undefined);
  const scored = withTruth(model, table, truth, run, context, measuring);
  const among = rowsWhere(table.rowCount, (row) => !Number.isNaN(scored.truth[row]));
  const notes = options.metrics.includes('impactRatio') ? context : SILENT;
  return {
    scored: { ...scored, protected: groupsOfNewRows(model, { ...table, among }, notes) },
    keys: hasId ? idKeys(id as Column[], table.rowCount) : undefined,
  };
}

/** For each row of the first, its place in the second, or -1. Prep may filter rows or put them in another order. */
function placesOf(first: Answers, second: Answers, byId: boolean): Int32Array {
  const isUnique = (keys: Answers['keys']): keys is string[] =>
    !!keys && !keys.includes(undefined) && new Set(keys).size === keys.length;
  if (byId && isUnique(first.keys) && isUnique(second.keys)) {
    const places = new Map(second.keys.map((key, place) => [key, place]));
    return Int32Array.from(first.keys, (key) => places.get(key) ?? -1);
  }
  return indexes(first.scored.truth.length).map((row) =>
    first.scored.truth.length === second.scored.truth.length ? row : -1,
  );
}

/** The labelled rows that every model scored, in one order, with the first one's weights, groups and columns. */
function sameRows(models: readonly OpenLabelledModel[], [own, other]: readonly Answers[], context: Context): Scored[] {
  const { truth } = own.scored;
  const labelled = rowsWhere(truth.length, (row) => !Number.isNaN(truth[row]));
  if (labelled.length === 0)
    throw new AssayError('TOO_FEW_ROWS', 'No row of the data has a label that the model knows.', {
      hint: models[0].prep.some(({ type }) => type === 'snapshots')
        ? 'Add --as-of, with a day whose label window the events cover.'
        : undefined,
    });
  if (!other) return [takeScored(own.scored, labelled)];
  const places = placesOf(
    own,
    other,
    models.some(({ prep }) => prep.length > 0) && `${models[0].id}` === `${models[1].id}`,
  );
  const shared = labelled.filter((row) => places[row] >= 0);
  if (shared.length === 0 || shared.some((row) => other.scored.truth[places[row]] !== truth[row])) {
    throw new AssayError(
      'INVALID_DATA',
      "The two models' prep gives rows that cannot be paired, or gives them other labels.",
      {
        hint: 'Both experiments need the same id, and the same definition of the label.',
      },
    );
  }
  const unpaired =
    labelled.length + other.scored.truth.filter((value) => !Number.isNaN(value)).length - 2 * shared.length;
  if (unpaired)
    raise(
      context,
      libraryFinding(
        'release.unpaired-rows',
        `The check leaves out ${counted(unpaired, 'labelled row')} that only one of the models scores.`,
      ),
    );
  const first = takeScored(own.scored, shared);
  const second = takeScored(
    other.scored,
    shared.map((row) => places[row]),
  );
  const { weights, groups, money, metricColumns } = first;
  return [first, { ...second, weights, groups, money, metricColumns, protected: first.protected }];
}

/** The models as runs that were scored on the same new rows. Of the user's own metrics, they have those under `metrics`. */
export async function onNewRows(
  files: readonly string[],
  store: RunStore,
  options: NewRowsOptions & { metrics: readonly string[] },
  context: Context,
): Promise<Map<StoredRun, Scored>> {
  const registry = builtInStages.with(options.plugins ?? []);
  const models = await Promise.all(files.map((file) => openLabelled(file, registry)));
  if (models.length > 1) refuseOtherQuestion(models);
  const run = store.has(models[0].run) ? store.get(models[0].run) : undefined;
  const measuring = measuringOf(options.metrics, subjectOf(models[0]), run, context);
  const answers: Answers[] = [await answersOf(models[0], run, options, context, measuring)];
  // The second reading would only count the same things again.
  if (models[1])
    answers.push(
      await answersOf(models[1], undefined, options, withNotes(context, { ...SILENT, warn: context.warn }), {
        ...measuring,
        metrics: [],
      }),
    );
  const rows = sameRows(models, answers, context);
  const approvals = (options.metrics.includes('impactRatio') && approvalTotals(rows[0])) || [];
  raise(context, ...unmeasured(approvals), ...setBySmallGroup(approvals));
  const runs = new Map<StoredRun, Scored>();
  for (const [at, scored] of rows.entries()) {
    const measured = asRunOn(models[at], scored, run, at ? SILENT : context, measuring);
    // Only a comparison needs the resamples.
    runs.set(measured, models[1] ? await withDraws(measuring, scored, context.signal) : scored);
  }
  return runs;
}
