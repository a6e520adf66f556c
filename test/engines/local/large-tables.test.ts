import { describe, expect, it } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { numberColumn, tableOf, textColumn, toRows, viewRows } from '../../../src/core/table/table.js';
import { openSession } from '../../../src/data/session.js';
import { packBatches } from '../../../src/engines/local/packed-table.js';
import { splitKeysOf } from '../../../src/engines/local/split-keys.js';
import { gbt } from '../../../src/estimators/trees/boosting/gbt.js';
import { scoreInBlocks } from '../../../src/experiment/score.js';
import { indexes } from '../../../src/numeric/stats.js';
import { atOnce } from '../../../src/numeric/steps.js';
import { splitKeySql } from '../../../src/tasks/supervised/split-key.js';
import { mixedSet, train } from '../../estimators/trees/support.js';

describe('a large table', () => {
  it('has the split keys that SQL gives', async () => {
    const ids = [0, 1, -1, 9, 10, 42, 999_999, 2 ** 31, Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER, Number.NaN];
    const rows = ids.map((id) => `(CAST(${Number.isNaN(id) ? 'NULL' : id} AS BIGINT))`).join(', ');
    const session = await openSession({ threads: 1, timezone: 'UTC' });
    try {
      for (const [seed, repeat] of [
        [42, 0],
        [Number.MIN_SAFE_INTEGER, 12],
      ]) {
        const key = splitKeySql([{ name: 'id', type: 'integer' }], seed, repeat, session.dialect);
        const { columns } = await session.collect(`SELECT ${key} AS k FROM (VALUES ${rows}) AS ids(id)`);
        expect(splitKeysOf(Float64Array.from(ids), seed, repeat)).toEqual(columns[0].values);
      }
    } finally {
      await session.close();
    }
  });

  it('is joined from batches that number their texts differently', async () => {
    const batches = [
      tableOf([numberColumn('x', Float64Array.of(1, Number.NaN, 2)), textColumn('t', ['a', null, 'b'])]),
      tableOf([numberColumn('x', Float64Array.of(1e6, 0.25)), textColumn('t', ['c', 'a'])]),
    ];
    const joined = await packBatches(batches, 5);
    expect(toRows(joined)).toEqual(batches.flatMap((batch) => toRows(batch)));
    expect(joined.columns[1].levels).toEqual(['a', 'b', 'c']);
  });

  it('is scored in blocks, whose counts add up', () => {
    const values = Float64Array.from(indexes(9000));
    const features = tableOf(Array.from({ length: 1000 }, (_, at) => numberColumn(`x${at}`, values)));
    const sizes = [];
    const predict = ({ rowCount, columns }, notes) => {
      sizes.push(rowCount);
      notes.count({ step: 'imputer', what: 'blanks filled', count: rowCount });
      return [columns[0].values];
    };
    const [rows, journal] = [indexes(9000).reverse(), new Journal()];
    const data = { features, target: { task: 'regression', values } };
    const { predicted } = atOnce(scoreInBlocks({ data, rows }, { predict, pipeline: {} }, {}, journal));
    expect(sizes).toEqual([4000, 4000, 1000]);
    expect(predicted.every((value, at) => value === rows[at])).toBe(true);
    expect(journal.counts.map(({ count }) => count)).toEqual([9000]);
  });

  it('gives the same trees from a view of its rows, fit after fit, as from the rows themselves', async () => {
    const set = mixedSet(20_000, 2);
    const view = { ...set, features: viewRows(set.features, indexes(20_000)) };
    for (const maxBins of [32, 32, 64]) {
      const stateOf = async (rows) => (await train(gbt, rows, { maxIter: 2, maxBins }, { threads: 1 })).state;
      expect(await stateOf(view)).toEqual(await stateOf(set));
    }
  });
});
