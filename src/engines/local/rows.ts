import { fingerprint } from '../../core/codec.js';
import type { Notes } from '../../core/context.js';
import { classesOf } from '../../core/stage/target.js';
import { takeTrainingRows } from '../../core/stage/training-set.js';
import { readValues } from '../../core/table/deferred.js';
import { type Column, countBlanks, keepRows, type NumberColumn, takeValues, viewRows } from '../../core/table/table.js';
import { countCopies } from '../../diagnostics/split/copies.js';
import type { Experiment, RunContext, Task } from '../../experiment/engine.js';
import type { LabelledData, SupervisedColumns } from '../../experiment/labelled.js';
import type { DecisionRule, Fit, Partition, RowSet, Selection } from '../../experiment/row-set.js';
import { type Dealer, RowsInMemory } from '../../experiment/rows-in-memory.js';
import { scoreInBlocks } from '../../experiment/score.js';
import { splitSeedOf } from '../../experiment/split.js';
import { extentAmong } from '../../metrics/value-range.js';
import { type ColumnProfile, profileColumns } from '../../model/predict/drift.js';
import { extent, indexes, tally } from '../../numeric/stats.js';
import { callInTurns, inTurns } from '../../numeric/steps.js';
import { splitOf } from '../../tasks/supervised/columns.js';
import { splitFingerprint } from '../../tasks/supervised/outcome.js';
import { trainableFolds } from '../../tasks/supervised/partition.js';
import { supervisedTaskOn } from '../../tasks/supervised/task.js';
import { type Dataset, loadDataset } from './dataset.js';
import { innerPartitions, outerPartitions, partOfRows } from './partition.js';
import { predictionsTable, ScoredInMemory } from './scored.js';

interface Source {
  experiment: Experiment;
  data: Dataset;
  key: unknown;
  signal?: AbortSignal;
}

/** Some rows of the dataset, by number. */
class LocalRows implements RowSet {
  private digest?: string;

  readonly unfiltered: LocalRows;

  constructor(
    private readonly source: Source,
    readonly rows: Int32Array,
    unfiltered?: Int32Array,
  ) {
    this.unfiltered = unfiltered && unfiltered.length > rows.length ? new LocalRows(source, unfiltered) : this;
  }

  get key(): unknown {
    this.digest ??=
      this.unfiltered === this ? fingerprint(this.rows) : fingerprint(this.rows, '|', this.unfiltered.rows);
    return [this.source.key, this.digest];
  }

  get rowCount(): number {
    return this.rows.length;
  }

  private get selection(): Selection {
    return { data: this.source.data, rows: this.rows };
  }

  private readonly deal: Dealer = (rows, folds) => {
    const { data, experiment, signal } = this.source;
    return inTurns(innerPartitions(data, rows, splitOf(experiment), folds, splitSeedOf(experiment.settings)), signal);
  };

  async folds(count: number): Promise<Partition<LocalRows>[]> {
    return trainableFolds(rowSetsOf(this.source, await this.deal(this.testable, count)));
  }

  /** The rows that inner folds divide. Under a time split, none can be tested before the first that may be trained on. */
  private get testable(): Int32Array {
    const { times } = this.source.data;
    if (!times || this.unfiltered === this) return this.unfiltered.rows;
    const [first] = extent(takeValues(times, this.rows));
    return keepRows(this.unfiltered.rows, (row) => times[row] >= first);
  }

  async part(share: number): Promise<LocalRows> {
    const { data, experiment, signal } = this.source;
    const partOf = (rows: Int32Array): Promise<Int32Array> =>
      inTurns(partOfRows(data, rows, splitOf(experiment), share, splitSeedOf(experiment.settings)), signal);
    const part = await partOf(this.rows);
    if (this.unfiltered === this) return new LocalRows(this.source, part);
    // The same share of the rows that were filtered out keeps the mix that inner folds are judged on.
    const others = await partOf(keepRows(this.unfiltered.rows, (row) => data.trains?.[row] !== 1));
    return new LocalRows(this.source, part, Int32Array.from([...part, ...others]).sort());
  }

  async features(): Promise<RowsInMemory> {
    return new RowsInMemory(takeTrainingRows(this.source.data, this.rows, viewRows), this.deal, this.rows);
  }

  async score(fit: Fit, rule: DecisionRule, notes?: Notes): Promise<ScoredInMemory> {
    const scored = await inTurns(scoreInBlocks(this.selection, fit, rule, notes), this.source.signal);
    return new ScoredInMemory(this.source.experiment, this.selection, scored, fit);
  }

  async sample(): Promise<Selection> {
    return this.selection;
  }

  async labelExtent(): Promise<number[]> {
    return extentAmong(this.source.data.target.values, this.unfiltered.rows);
  }

  async profile(): Promise<ColumnProfile[]> {
    return callInTurns(profileColumns, [this.source.data.features, this.unfiltered.rows], this.source.signal);
  }
}

/** Those of the rows that meet `split.train`. */
function trainingRows(source: Source, rows: Int32Array): LocalRows {
  const { trains } = source.data;
  return new LocalRows(source, trains ? keepRows(rows, (row) => trains[row] === 1) : rows, rows);
}

const rowSetsOf = (source: Source, partitions: readonly Partition<Int32Array>[]): Partition<LocalRows>[] =>
  partitions.map(({ train, test }) => ({ train: trainingRows(source, train), test: new LocalRows(source, test) }));

/** Counts the integers that already occurred in an earlier row. Blanks are skipped. */
function countRepeats(keys: Float64Array = new Float64Array()): number {
  const bits = Math.ceil(Math.log2(1.5 * keys.length + 2));
  // A hash table. Each slot holds a row's number plus 1, so that 0 means empty.
  const seen = new Int32Array(2 ** bits);
  let repeats = 0;
  for (let row = 0; row < keys.length; row++) {
    const key = keys[row];
    if (Number.isNaN(key)) continue;
    let place = Math.imul(key ^ Math.imul(key / 2 ** 32, 0x85ebca6b), 0x9e3779b1) >>> (32 - bits);
    while (seen[place] > 0 && keys[seen[place] - 1] !== key) place = (place + 1) & (seen.length - 1);
    if (seen[place] > 0) repeats++;
    seen[place] = row + 1;
  }
  return repeats;
}

function countValues(id: Column): Record<'n' | 'filled' | 'kinds', number> {
  const blanks = countBlanks(id);
  if (id.kind === 'text') {
    const kinds = tally(id.codes, id.levels.length).filter((count) => count > 0).length;
    return { n: id.codes.length, filled: id.codes.length - blanks, kinds };
  }
  const values = readValues(id as NumberColumn);
  return { n: values.length, filled: values.length - blanks, kinds: values.length - blanks - countRepeats(values) };
}

export async function loadLocally(run: RunContext, columns: SupervisedColumns): Promise<LabelledData> {
  const { experiment } = run;
  const source = { experiment, signal: run.context.signal, ...(await loadDataset(run, columns)) };
  const { data, key } = source;
  const { target } = data;
  const split = splitOf(experiment);
  const training = trainingRows(source, indexes(data.rowCount));
  return {
    classes: classesOf(target),
    all: training.unfiltered,
    training,
    heldOutValues: data.heldOutValues,
    async split() {
      const lists = await run.shared(['split', key, split], () =>
        inTurns(outerPartitions(data, split, splitSeedOf(experiment.settings))),
      );
      const tests = lists.map(({ test }) => test);
      return {
        partitions: rowSetsOf(source, lists),
        fingerprint: splitFingerprint(target, tests, data.weightsAreCounts ? data.weights : undefined),
      };
    },
    countClasses: async ({ rows }: LocalRows) => tally(takeValues(target.values, rows), classesOf(target)?.length ?? 0),
    countUndecided: async ({ rows }: LocalRows) => keepRows(rows, (row) => Number.isNaN(data.trains?.[row])).length,
    countRepeatedIds: async () => countRepeats(data.keys[0]),
    countValues(name) {
      const id = data.otherIds.find((column) => column.name === name);
      return id && countValues(id);
    },
    countCopies: async ({ train, test }: Partition<LocalRows>) =>
      inTurns(countCopies(data.features, target, { train: train.rows, test: test.rows }), source.signal),
    // A program gets them in the order of its rows. A stored run lists them fold by fold.
    predictions: (folds: readonly ScoredInMemory[], grades) =>
      predictionsTable(data, columns, folds, run.isInMemory, grades),
  };
}

export const localSupervised: Task = supervisedTaskOn(loadLocally);
