import { fingerprint } from '../../../core/codec.js';
import { type Notes, SILENT } from '../../../core/context.js';
import type { LabelledTarget } from '../../../core/stage/target.js';
import { type Column, type NumberColumn, rowsWhere, tableOf } from '../../../core/table/table.js';
import type { RunContext, Task } from '../../../experiment/engine.js';
import type { LabelledData, SupervisedColumns } from '../../../experiment/labelled.js';
import type {
  DecisionRule,
  Fit,
  Measured,
  Partition,
  RowSet,
  RowsWithFeatures,
  ScoredRows,
  Selection,
} from '../../../experiment/row-set.js';
import { inputRows, scoreRows } from '../../../experiment/score.js';
import { splitSeedOf, trainConditionOf } from '../../../experiment/split.js';
import type { Metrics, Scored } from '../../../metrics/metrics.js';
import { mapMoney } from '../../../metrics/policy.js';
import { type ColumnProfile, profileColumns } from '../../../model/predict/drift.js';
import { indexes } from '../../../numeric/stats.js';
import { inTurns } from '../../../numeric/steps.js';
import { splitOf } from '../../../tasks/supervised/columns.js';
import { splitFingerprint } from '../../../tasks/supervised/outcome.js';
import { trainableFolds } from '../../../tasks/supervised/partition.js';
import { groupsOrTimes, SPLIT_BY, TRAINS } from '../../../tasks/supervised/selection.js';
import { supervisedTaskOn } from '../../../tasks/supervised/task.js';
import { remoteOptionsOf } from '../ml/index.js';
import { RowsOnSpark } from '../rows.js';
import { ORDER, profileMender, SAMPLE_ROWS, sampleSql } from '../sample.js';
import { quoted } from '../session.js';
import { countCopiesOnSpark } from './copies.js';
import { frameOf, splitColumns } from './frame.js';
import {
  fromSubset,
  groupedIn,
  LABEL,
  type Labelled,
  loadLabelled,
  moneySql,
  protectedSql,
  type Subset,
} from './labelled.js';
import { baselineOf, measure } from './metrics.js';
import { type CountedPartition, innerPartitions, outerPartitions, partOfRows, testableRows } from './partition.js';
import {
  fetchEvaluated,
  fetchIds,
  fetchScored,
  idNames,
  namedIds,
  predictionsSql,
  type ScoredView,
  scoreOnSpark,
} from './score.js';

/**
 * Up to this many labels and split marks are fetched for the fingerprint, so that the run can be paired with a local
 * one on the same rows.
 */
const MAX_FINGERPRINT_CELLS = 1_000_000;

const IS_TRAINED = `(${quoted(TRAINS)} <=> 1e0)`;

const targetOf = ({ classes }: Labelled, values: Float64Array): LabelledTarget =>
  classes ? { task: 'classification', classes, values } : { task: 'regression', values };

const asDouble = ({ name }: { name: string }): string => `CAST(${quoted(name)} AS DOUBLE)`;

class ScoredOnSpark implements ScoredRows {
  private measured?: Measured;

  constructor(
    private readonly data: Labelled,
    private readonly rows: SparkRows,
    private readonly fit: Fit,
    private readonly rule: DecisionRule,
    readonly view: ScoredView,
  ) {}

  async measure(notes?: Notes): Promise<Measured> {
    this.measured = await measure(this.data, this.fit, this.view, notes);
    return this.measured;
  }

  async baseline(training: SparkRows): Promise<Metrics> {
    return baselineOf(this.data, training.unfiltered.subset, this.view, this.measured ?? (await this.measure()));
  }

  fetch(maxRows: number): Promise<Scored> {
    return fetchScored(this.data, this.view, maxRows);
  }

  fetchEvaluated(maxRows: number): Promise<Column[]> {
    return fetchEvaluated(this.data, this.view, maxRows);
  }

  fetchIds(maxRows: number): Promise<Column[]> {
    return fetchIds(this.data, this.view, maxRows);
  }

  /** The sample is scored again here, because the cluster's scores come without their features. */
  async withFeatures(): Promise<RowsWithFeatures> {
    const selection = await this.rows.sample();
    const features = inputRows(selection, this.fit);
    const scored = await inTurns(scoreRows(selection, this.fit, this.rule, SILENT, features));
    return { scored, id: selection.id, features };
  }
}

/** The labelled rows that meet a condition. */
class SparkRows implements RowSet {
  readonly unfiltered: SparkRows;
  readonly modelOptions = remoteOptionsOf;

  constructor(
    private readonly data: Labelled,
    readonly subset: Subset,
    readonly rowCount: number,
    unfiltered?: SparkRows,
  ) {
    this.unfiltered = unfiltered ?? this;
  }

  get key(): unknown {
    const { experiment } = this.data.run;
    return [this.data.table, splitOf(experiment), splitSeedOf(experiment.settings), this.subset];
  }

  async folds(count: number): Promise<Partition<SparkRows>[]> {
    const { data } = this;
    const rows = await testableRows(data, this.subset, this.unfiltered.subset);
    return trainableFolds(await rowSetsOf(data, await innerPartitions(data, rows, count)));
  }

  async part(share: number): Promise<SparkRows> {
    const { test, testRows } = await partOfRows(this.data, this.subset, share);
    if (this.unfiltered === this) return new SparkRows(this.data, test, testRows);
    // The same share of the rows that were filtered out keeps the mix that inner folds are judged on.
    const others = await partOfRows(this.data, `${this.unfiltered.subset} AND NOT ${IS_TRAINED}`, share);
    const both = others.testRows
      ? new SparkRows(this.data, `((${test}) OR (${others.test}))`, testRows + others.testRows)
      : undefined;
    return new SparkRows(this.data, test, testRows, both);
  }

  async features(): Promise<RowsOnSpark> {
    const { data, subset } = this;
    const { task, classes, columns } = data;
    const deal = (rows: Subset, folds: number): Promise<CountedPartition[]> => innerPartitions(data, rows, folds);
    const labelling = { task, classes, weightsAreCounts: columns.weightsAreCounts, gap: columns.periods?.gap, deal };
    return new RowsOnSpark(await frameOf(data, subset, splitColumns(data)), labelling, subset);
  }

  async score(fit: Fit, rule: DecisionRule, notes?: Notes): Promise<ScoredOnSpark> {
    return new ScoredOnSpark(this.data, this, fit, rule, await scoreOnSpark(this.data, fit, rule, this.subset, notes));
  }

  async sample(): Promise<Selection & { id: Column[] }> {
    const { run, session, columns } = this.data;
    const { features, weight, weightsAreCounts, offset, splitBy, money = {} } = columns;
    const numbers = [
      LABEL,
      ...[weight, offset].map((column) => (column ? asDouble(column) : '0e0')),
      ...Object.values(money).map(moneySql),
    ];
    const others = [...features.map(({ name }) => name), ...(splitBy ? [SPLIT_BY] : [])].map(quoted);
    const id = idNames(this.data).map((name, at) => `${quoted(name)} AS ${quoted(`assay id ${at}`)}`);
    const guarded = Object.entries(protectedSql(columns)).map(([name, sql]) => `${sql} AS ${quoted(`assay ${name}`)}`);
    const items = [
      ...numbers.map((sql, at) => `${sql} AS ${quoted(`assay number ${at}`)}`),
      ...others,
      ...guarded,
      ...id,
    ];
    const sample = await run.shared(['sample', this.key, money], () =>
      session.collect(sampleSql(items, fromSubset(this.data, this.subset), SAMPLE_ROWS)),
    );
    const [labels, weights, offsets, ...rest] = (sample.columns as NumberColumn[]).map(({ values }) => values);
    const inputs = sample.columns.slice(numbers.length, -id.length);
    const data = {
      features: tableOf(inputs.slice(0, features.length)),
      target: targetOf(this.data, labels),
      weights: weight && weights,
      weightsAreCounts,
      offset: offset && offsets,
      money: mapMoney(money, (_, part) => rest[Object.keys(money).indexOf(part)]),
      protected: groupedIn(this.data, inputs.slice(others.length)),
      ...groupsOrTimes(run, splitBy && inputs[features.length], this.data.heldOutValues),
    };
    return { data, rows: indexes(sample.rowCount), id: namedIds(this.data, sample.columns.slice(-id.length)) };
  }

  async labelExtent(): Promise<number[]> {
    return this.data.session.totals(fromSubset(this.data, this.unfiltered.subset), [`min(${LABEL})`, `max(${LABEL})`]);
  }

  async profile(): Promise<ColumnProfile[]> {
    const { session, columns } = this.data;
    const mend = await profileMender(session, fromSubset(this.data, this.unfiltered.subset), columns.features);
    return profileColumns((await this.unfiltered.sample()).data.features).map(mend);
  }
}

/** Those of each set's rows that meet `split.train`. */
async function trainingRows(data: Labelled, sets: readonly SparkRows[]): Promise<readonly SparkRows[]> {
  if (trainConditionOf(data.run.experiment.settings) === undefined) return sets;
  const kept: SparkRows[] = [];
  for (const rows of sets) {
    const subset = `${rows.subset} AND ${IS_TRAINED}`;
    const [count] = await data.session.totals(fromSubset(data, subset), ['count(*)']);
    kept.push(count < rows.rowCount ? new SparkRows(data, subset, count, rows) : rows);
  }
  return kept;
}

async function rowSetsOf(data: Labelled, partitions: readonly CountedPartition[]): Promise<Partition<SparkRows>[]> {
  const trained = await trainingRows(
    data,
    partitions.map(({ train, trainRows }) => new SparkRows(data, train, trainRows)),
  );
  return partitions.map(({ test, testRows }, at) => ({
    train: trained[at],
    test: new SparkRows(data, test, testRows),
  }));
}

async function fingerprintOf(data: Labelled, partitions: readonly CountedPartition[]): Promise<string> {
  const { session, table, rowCount, columns } = data;
  const marks = partitions.map(({ test }, at) => `IF(${test}, 1e0, 0e0) AS mark${at}`);
  const weight = columns.weight && columns.weightsAreCounts ? [`${asDouble(columns.weight)} AS weighing`] : [];
  const items = [LABEL, ...marks, ...weight];
  if (rowCount * items.length <= MAX_FINGERPRINT_CELLS) {
    const fetched = await session.collect(`SELECT ${items.join(', ')} FROM ${table} ORDER BY ${ORDER}`);
    const [labels, ...rest] = (fetched.columns as NumberColumn[]).map(({ values }) => values);
    const tests = rest.slice(0, marks.length).map((marked) => rowsWhere(rowCount, (row) => marked[row] === 1));
    return splitFingerprint(targetOf(data, labels), tests, rest[marks.length]);
  }
  const marked = `(SELECT ${[ORDER, ...items].join(', ')} FROM ${table})`;
  const [{ digest }] = await session.rows(`SELECT bit_xor(xxhash64(*)) AS digest FROM ${marked}`);
  return fingerprint(JSON.stringify([data.classes, digest]));
}

async function loadOnSpark(run: RunContext, columns: SupervisedColumns): Promise<LabelledData> {
  const data = await loadLabelled(run, columns);
  const { session, table, keys } = data;
  const [training] = await trainingRows(data, [new SparkRows(data, 'true', data.rowCount)]);
  return {
    classes: data.classes,
    all: training.unfiltered,
    training,
    heldOutValues: data.heldOutValues,
    async split() {
      const split = await run.shared(['split', table, splitOf(run.experiment)], async () => {
        const partitions = await outerPartitions(data);
        return { partitions, fingerprint: await fingerprintOf(data, partitions) };
      });
      return { ...split, partitions: await rowSetsOf(data, split.partitions) };
    },
    countClasses: ({ subset }: SparkRows) =>
      session.totals(
        fromSubset(data, subset),
        (data.classes ?? []).map((_, k) => `count_if(${LABEL} = ${k})`),
      ),
    countUndecided: async ({ subset }: SparkRows) =>
      (await session.totals(fromSubset(data, subset), [`count_if(${quoted(TRAINS)} IS NULL)`]))[0],
    countRepeatedIds: async () =>
      keys.length ? (await session.totals(table, [`count(*) - count(DISTINCT ${keys[0]})`]))[0] : 0,
    countCopies: ({ train, test }: Partition<SparkRows>) =>
      countCopiesOnSpark(data, { train: train.subset, test: test.subset }),
    predictions: (folds: readonly ScoredOnSpark[], grades) => ({
      sql: predictionsSql(
        data,
        folds.map(({ view }) => view),
        grades,
      ),
    }),
  };
}

/** Classification and regression in the cluster. */
export const supervisedOnSpark: Task = supervisedTaskOn(loadOnSpark);
