// Opens a run's model, with the forms that it can score.
import { AssayError } from '../../../core/errors.js';
import { isNumeric, matchColumn } from '../../../core/table/columns.js';
import { type Model, predictorOf } from '../../../library/model.js';
import { moneyNames } from '../../../metrics/policy.js';
import { pipelineColumns, type RowModelData, scoresRows } from '../../../model/file/data.js';
import { type OpenRowModel, openModelData } from '../../../model/file/open.js';
import { createRandom } from '../../../numeric/random.js';
import { mean } from '../../../numeric/stats.js';
import { isAmong } from '../../../prep/effects/step-effects.js';
import type { RunDetails } from '../../../runs/store/details.js';
import type { StoredRun } from '../../../runs/store/record.js';
import { readDetails } from '../../../runs/store/run-files.js';
import { shortId } from '../../../runs/store/run-id.js';
import { builtInStages } from '../../../stages/built-in.js';
import type { ClassificationDetails } from '../../../tasks/classification/result.js';
import { readModel } from '../../../tasks/model-files.js';
import { predictArguments } from '../../../tasks/predict-arguments.js';
import type { Field, Form } from './api.js';
import { asMoney, fieldOf, typedValue, valueAtShare } from './fields.js';
import { givenFieldsOf } from './given-columns.js';

/** Enough to put the fields in order, and quick to explain. */
const DRAWN_ROWS = 24;

export interface Scorable {
  form: Form;
  model: OpenRowModel;
  predictor: Model;
}

/** The first is the one to show unless the other is asked for. */
export type Forms = Scorable[];

export const predictWords = (run: StoredRun): string[] => [
  'predict',
  shortId(run.id),
  ...predictArguments(run).split(' '),
];

const open = (data: RowModelData, file: string): Promise<OpenRowModel> =>
  openModelData(data, file, builtInStages) as Promise<OpenRowModel>;

/** The same pipeline, fed with its own columns. */
const withoutPrep = (data: RowModelData): RowModelData =>
  data.prep.length === 0
    ? data
    : { ...data, prep: [], id: [], inputs: [{ ...data.inputs[0], columns: data.body.columns, options: {} }] };

/** How much each column moves the score: on held-out rows if the run measured that, or on rows drawn from the profile. */
async function importanceOf(
  details: RunDetails | undefined,
  { body }: OpenRowModel,
  predictor: Model,
): Promise<Map<string, number>> {
  const measured = details?.review?.effects?.columns;
  if (measured) return new Map(measured.map(({ column, size }) => [column, size]));
  const random = createRandom(1, 'what-if');
  const profiles = new Map(body.profile.map((profile) => [profile.name, profile]));
  try {
    const rows = Array.from({ length: DRAWN_ROWS }, () =>
      Object.fromEntries(
        body.columns.map((column) => {
          const profile = profiles.get(column.name);
          const text = profile
            ? valueAtShare(column, profile, random.next())
            : body.decisionColumns?.includes(column.name)
              ? '1'
              : '';
          return [column.name, typedValue({ ...column, start: '' }, text)];
        }),
      ),
    );
    const explained = await predictor.predict(rows, { contributions: true });
    return new Map(
      pipelineColumns(body).map(({ name }) => {
        const shares = explained.map((row) => row[`contribution_${name}`] as number);
        const centre = mean(shares);
        return [name, mean(shares.map((share) => Math.abs(share - centre)))];
      }),
    );
  } catch (error) {
    if (error instanceof AssayError) return new Map();
    throw error;
  }
}

async function withPrep(data: RowModelData, file: string): Promise<{ model: OpenRowModel; fields: Field[] } | string> {
  try {
    const model = await open(data, file);
    const fields = await givenFieldsOf(model);
    return typeof fields === 'string' ? fields : { model, fields };
  } catch (error) {
    if (!(error instanceof AssayError) || error.code !== 'MISSING_PLUGIN') throw error;
    return `${error.message} The run browser loads no plug-ins.`;
  }
}

export async function formsOf(run: StoredRun): Promise<Forms> {
  const data = run.model === null ? undefined : await readModel(run.model);
  if (!data || !scoresRows(data)) throw new AssayError('UNSUPPORTED', 'This run has no model that scores rows.');
  const file = run.model as string;
  const model = await open(withoutPrep(data), file);
  const predictor = predictorOf(model);
  const details = await readDetails(run).catch(() => undefined);
  const importance = await importanceOf(details, model, predictor);
  const given = data.prep.length > 0 ? await withPrep(data, file) : undefined;
  const { columns, profile, decisionColumns = [] } = data.body;
  const { labels, classes, threshold, minPoints, costs } = data.traits.info;
  const whyPrepared = typeof given === 'string' ? given : undefined;
  const isPluginMissing = data.prep.some(({ type }) => !builtInStages.ofKind('prep').some((one) => one.type === type));
  const command = [
    ...predictWords(run),
    ...data.inputs.slice(1).flatMap(({ name }) => ['--data', `${name}=FILE`]),
    ...(whyPrepared && isPluginMissing ? ['--plugin', 'FILE'] : []),
  ];
  const { typicalMoney = {} } = (details?.result ?? {}) as Partial<ClassificationDetails>;
  const medians = Object.entries(typicalMoney).map(([name, median]) => ({ name, median }));
  const isMoney = isAmong(decisionColumns);
  const started = (field: Field): Field =>
    isMoney(field.name) && isNumeric(field.type) ? asMoney(field, matchColumn(medians, field.name)?.median) : field;
  // A column that only prep reads has no importance of its own. It starts blank, so it is the first to fill in.
  // Nor has a column of money, which can decide the row all the same.
  const weight = ({ name }: Field): number =>
    importance.get(name) ?? (matchColumn(columns, name) && !isMoney(name) ? 0 : Number.MAX_VALUE);
  const formOf = (fields: Field[], kind: Form['columns']): Form => ({
    fields: fields.map(started).sort((a, b) => weight(b) - weight(a)),
    ...{ columns: kind, isRanked: importance.size > 0, hasBoth: typeof given === 'object', whyPrepared },
    ...{ label: labels[0], classes, threshold, minPoints, costs, command },
  });
  const fields = columns.map((column) => fieldOf(column, matchColumn(profile, column.name)));
  const own = { form: formOf(fields, given ? 'prepared' : 'given'), model, predictor };
  if (typeof given !== 'object') return [own];
  const form = formOf(given.fields, 'given');
  const both = [{ form, model: given.model, predictor: predictorOf(given.model) }, own];
  // A cost that prep computes from a blank field is blank too, and the starting row could then not be decided.
  const isCostComputed = Object.values(moneyNames(costs) ?? {}).some((name) => !matchColumn(form.fields, name));
  return isCostComputed && form.fields.some(({ isUnknown }) => isUnknown) ? both.reverse() : both;
}
