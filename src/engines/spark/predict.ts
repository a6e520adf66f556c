import type { Read, SourcePlace } from '../../connectors/connector.js';
import { locate } from '../../connectors/index.js';
import { refuseUnsafeOverwrite } from '../../connectors/overwrite.js';
import { type Context, raise } from '../../core/context.js';
import { AssayError, messageOf, suggest } from '../../core/errors.js';
import type { Relation } from '../../core/sql.js';
import type { Registry } from '../../core/stage/registry.js';
import type { Plugin } from '../../core/stage/stage.js';
import { type ColumnSchema, findColumn, matchColumn } from '../../core/table/columns.js';
import { validate } from '../../core/validate.js';
import { idColumnsOf } from '../../data/values/rules.js';
import { refuseOverwrite } from '../../experiment/outputs.js';
import { keysOf } from '../../experiment/places.js';
import { SOURCE_FORMS, targetSchema } from '../../experiment/schema.js';
import { compilableBody, scoringSql } from '../../export/sql/scoring.js';
import type { ModelData, ModelInput, RowBody } from '../../model/file/data.js';
import { resultFacts } from '../../model/file/facts.js';
import { DriftMonitor, newBlanks } from '../../model/predict/drift.js';
import { reportOddAmounts } from '../../model/predict/money.js';
import { inputGuards, predictionGuards } from '../../model/predict/range.js';
import { changedRowCount, missingIds } from '../../model/predict/row-findings.js';
import { missingColumns } from '../../model/predict/rows.js';
import { mayLack } from '../../model/replay/dispensable.js';
import { databaseReadingOf, readInput } from '../../model/replay/inputs.js';
import { resolvePrep, runPrep } from '../../prep/run.js';
import { builtInStages } from '../../stages/built-in.js';
import { parseAddress } from './connect/address.js';
import { countChangesBy, openFrame } from './features/frame.js';
import { type ClusterTarget, checkSource, checkTarget, isInCluster, isOurCsv } from './io/place.js';
import { readInCluster, upload } from './io/read.js';
import type { Reading } from './io/reading.js';
import { readAnywhere } from './io/stores.js';
import { writeTarget } from './io/write.js';
import { asNumberSql, reportLimited, reportStrays } from './ranges.js';
import { checkPrep } from './refusals.js';
import { isBlankSql, keepInOrder, oddMoneyIn, SAMPLE_ROWS, sampleSql } from './sample.js';
import { quoted, SparkSession, SQL_TYPES } from './session.js';

/** A source or a target is a path, a URL, or an experiment's keys for it in braces. */
export interface BatchScoring {
  address: string;
  source: string;
  target: string;
  /** The further tables that the model's prep reads. */
  data?: Record<string, string>;
  /** Options for reading `source`, and for writing `target`. */
  read?: Record<string, unknown>;
  write?: Record<string, unknown>;
  asOf?: string;
  intervals?: boolean;
  plugins?: readonly Plugin[];
  context: Context;
}

const ABSENT = /assay absent column (\d+)/;
const anySource = SOURCE_FORMS.fileSource.extend(SOURCE_FORMS.clusterSource.shape);

const placeOf = (text: string, more?: object): Record<string, unknown> => locate(keysOf(text, more), '.');

function sourcesFor({ inputs }: ModelData, { source, read, data = {} }: BatchScoring): SourcePlace[] {
  const others = inputs.slice(1).map(({ name }) => name);
  const stray = Object.keys(data).find((name) => !others.includes(name));
  if (stray)
    throw new AssayError('INVALID_ARGUMENT', `The model has no further table "${stray}".`, {
      hint: suggest(stray, others),
    });
  return inputs.map(({ name }, at) => {
    if (at > 0 && !Object.hasOwn(data, name)) {
      throw new AssayError('INVALID_ARGUMENT', `The model's prep also reads the table "${name}".`, {
        hint: `Give it with --data ${name}=SOURCE.`,
      });
    }
    const keys = at ? placeOf(data[name]) : placeOf(source, read);
    const place = validate('url' in keys ? SOURCE_FORMS.storeSource : anySource, keys, [name], 'INVALID_ARGUMENT');
    checkSource(place, [name]);
    return place;
  });
}

async function readNew(
  reading: Reading,
  model: ModelData<RowBody>,
  input: ModelInput,
  source: SourcePlace,
): Promise<{ relation: Relation; rows: number }> {
  const { body, prep, id } = model;
  const name = reading.session.freshName();
  // With no prep, a column that is not used need not fit its type.
  const isUsed = (column: ColumnSchema): boolean =>
    prep.length > 0 || id.includes(column.name) || !!matchColumn(body.columns, column.name);
  const expected = input.columns.filter(isUsed);
  const label = 'label' in body ? body.label.name : undefined;
  const { relation, rows } = await readAnywhere<Partial<Read> & { relation: Relation; rows: number }>(reading, source, {
    database: databaseReadingOf(input, model.timezone),
    upload: () =>
      upload(reading, (local) =>
        readInput(local, { name, input, expected, label, ids: reading.ids }, source, reading.context),
      ),
    async inCluster(inner, place) {
      const saved = isOurCsv(place) ? { blanks: input.options.blanks } : {};
      const read = await readInCluster(inner, name, { ...saved, ...place }, expected);
      return { ...read, rows: read.record.rows };
    },
  });
  return { relation, rows };
}

/** Counts what the stages change, and warns of far values, and of drift in a sample, as local prediction does. */
async function inspect({ session, context }: Reading, body: RowBody, table: string, registry: Registry): Promise<void> {
  const frame = await openFrame({ session, registry }, table, body.columns, {});
  await countChangesBy(body.pipeline, frame, context);
  const complete = body.columns.filter(
    ({ name }) => body.profile.find((profile) => profile.name === name)?.shares.at(-1) === 0,
  );
  const blanks = await session.totals(
    table,
    complete.map((column) => `count_if(${isBlankSql(column)})`),
  );
  for (const [at, { name }] of complete.entries()) {
    context.count(newBlanks(name, blanks[at]));
  }
  const amount = 'amount' in body && body.amount ? findColumn(body.columns, body.amount) : undefined;
  if (amount) reportOddAmounts(amount.name, await oddMoneyIn(session, table, amount), context);
  const guarded = inputGuards(body).map((guard) => ({
    guard,
    sql: asNumberSql(findColumn(body.columns, guard.column)),
  }));
  await reportStrays(session, table, guarded, context);
  const sample = await session.collect(
    sampleSql(
      body.columns.map(({ name }) => quoted(name)),
      table,
      SAMPLE_ROWS,
    ),
  );
  const drift = new DriftMonitor(body.profile);
  drift.watch(sample, { warn: context.warn, count: () => {} }, sample.rowCount);
  drift.report(context);
}

/** Checks a regression's predictions against its training labels. `sql` gives the predictions. */
async function inspectPredictions({ session, context }: Reading, body: RowBody, sql: string): Promise<void> {
  if (!('labelRange' in body)) return;
  const [from, value] = [`(${sql})`, quoted('prediction')];
  const guarded = predictionGuards(body).map((guard) => ({ guard, sql: value }));
  await reportStrays(session, from, guarded, context);
  if (body.limits) await reportLimited(session, from, { sql: value, limits: body.limits }, context);
}

/** Scores a source inside the cluster with any model that can be written as SQL, wherever it was trained. */
export async function predictOnSpark(
  saved: ModelData,
  options: BatchScoring,
): Promise<{ rows: number; target: string }> {
  const { context, asOf, plugins = [] } = options;
  const registry = builtInStages.with(plugins);
  const model = { ...saved, body: compilableBody(saved, registry) };
  const { body, timezone } = model;
  for (const { type } of model.prep) registry.saved('prep', type);
  const steps = resolvePrep(model.prep, registry);
  checkPrep(steps.filter(({ trainOnly }) => !trainOnly));
  const places = sourcesFor(model, options);
  const target: ClusterTarget = validate(
    targetSchema,
    placeOf(options.target, options.write),
    ['-o'],
    'INVALID_ARGUMENT',
  );
  checkTarget(target, places, ['-o']);
  const inputs = places.map((source) => ({ source, at: [] }));
  await refuseUnsafeOverwrite(target, [], inputs, context.signal);
  if (target.path && !isInCluster(target))
    refuseOverwrite(
      target.path,
      places.flatMap(({ path }) => path ?? []),
    );

  const session = await SparkSession.open(parseAddress(options.address), { timezone, signal: context.signal });
  const reading = { session, timezone, context, ids: idColumnsOf(model.id, model.prep) };
  // A missing column becomes an expression that fails, so that only a query which needs the column is refused.
  const absent: { name: string; present: string[] }[] = [];
  try {
    const sources = new Map<string, Relation>();
    const sizes: number[] = [];
    for (const [at, input] of model.inputs.entries()) {
      const { relation, rows } = await readNew(reading, model, input, places[at]);
      const items = input.columns.map(({ name, type }) => {
        const found = matchColumn(relation.columns, name);
        if (!found && mayLack(model, name)) return `CAST(NULL AS ${SQL_TYPES[type]}) AS ${quoted(name)}`;
        if (!found) absent.push({ name, present: relation.columns.map((column) => column.name) });
        const value = found ? quoted(found.name) : `raise_error('assay absent column ${absent.length - 1}')`;
        const fits =
          found &&
          (found.type === type ||
            `${type} ${found.type}` === 'integer number' ||
            `${type} ${found.type}` === 'date timestamp');
        return `${fits ? value : `CAST(${value} AS ${SQL_TYPES[type]})`} AS ${quoted(name)}`;
      });
      const { columns } = await session.define(input.name, `SELECT ${items.join(', ')} FROM ${quoted(relation.name)}`);
      sources.set(input.name, {
        name: input.name,
        columns: columns.map((column, index) => ({ ...input.columns[index], ...column })),
      });
      sizes.push(rows);
    }
    const { warn, count } = context;
    const { relation, roles } = await runPrep(steps, sources, { session, timezone, warn, count, replay: { asOf } });
    const lacking = model.id.filter((id) => !roles && absent.some(({ name }) => name === id));
    if (lacking.length) raise(context, missingIds(lacking));
    const keep = model.id.filter((id) => !lacking.includes(id));
    const names = [...new Set([...keep, ...body.columns.map(({ name }) => name)])].map(quoted);
    const table = await keepInOrder(session, `SELECT ${names.join(', ')} FROM ${quoted(relation.name)}`);
    const [rows] = await session.totals(table, ['count(*)']);
    if (rows !== sizes[0] && !roles) raise(context, changedRowCount(sizes[0], rows));
    await inspect(reading, body, table, registry);
    context.progress('predicting');
    const sql = await scoringSql(model, {
      dialect: 'spark',
      registry,
      from: table,
      keep,
      intervals: options.intervals,
    });
    await inspectPredictions(reading, body, sql);
    return { rows, target: await writeTarget(session, { sql }, target, { context, timezone, ...resultFacts(model) }) };
  } catch (error) {
    const needed = absent[Number(ABSENT.exec(messageOf(error))?.[1])];
    throw needed ? missingColumns([needed.name], needed.present) : error;
  } finally {
    await session.close();
  }
}
