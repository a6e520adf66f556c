import { join } from 'node:path';
import { it, onTestFinished } from 'vitest';
import { SILENT } from '../../../src/core/context.js';
import { toRows } from '../../../src/core/table/table.js';
import { openSession } from '../../../src/data/session.js';
import { exportSql } from '../../../src/export/sql/export.js';
import { loadModel, runExperiment } from '../../../src/index.js';
import { predictFile } from '../../../src/library/predict-file.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { scratch } from '../../support/index.js';
import { expectSameRows } from './support.js';

const rows = Array.from({ length: 60 }, (_, id) => ({
  id,
  job: ['clerk', 'driver', 'nurse'][id % 3],
  rate: [0.1, 0.7, 1.3, 2.9][id % 4],
  branch: ['17', '23', 'web', '4', '8'][id % 5],
  debt: id / 10,
  loss: (id % 3) * 100 + (id % 4) * 10 + (id % 5) + id / 10,
}));

// As a warehouse holds them: padded CHAR columns, single precision, and codes that pandas turned into fractions.
const TABLE = `SELECT i AS id, ['clerk   ', ' driver', 'nurse' || chr(160)][i % 3 + 1] AS job,
  ([0.1, 0.7, 1.3, 2.9][i % 4 + 1])::FLOAT AS rate, ([17, 23][i % 2 + 1])::DOUBLE AS branch,
  (CASE i WHEN 10 THEN 'inf' WHEN 11 THEN 'nan' ELSE i || '.1' END)::FLOAT AS debt FROM range(12) AS t(i)`;

it.each([[[]], [[{ type: 'derive', columns: { debt: 'debt * 2' } }]]])(
  'scores padded categories and FLOAT columns as predict does, with the prep %j',
  async (prep) => {
    const dir = scratch();
    const features = [{ type: 'string-indexer', columns: ['job', 'rate', 'branch'] }, 'one-hot'];
    const data = { loans: { rows } };
    const config = { task: 'regression', data, id: 'id', label: 'loss', prep, features, model: 'linear-regression' };
    const [{ model }] = (await runExperiment(config, { dir, threads: 1 })).runs;
    const session = await openSession({ threads: 1, timezone: 'UTC' });
    onTestFinished(() => session.close());
    await session.run(`CREATE TABLE loans AS ${TABLE}`);
    const found = await session.rows(await exportSql(await readModel(model), { dialect: 'duckdb' }, SILENT));

    const tidy = Array.from({ length: 12 }, (_, id) => ({
      ...rows[id],
      branch: ['17', '23'][id % 2],
      debt: id < 10 ? Number(`${id}.1`) : null,
    }));
    expectSameRows(found, await (await loadModel(model)).predict(tidy));
    const [path, predicted] = [join(dir, 'loans.parquet'), []];
    await session.run(`COPY loans TO '${path}'`);
    await predictFile(model, { path }, (batch) => predicted.push(...toRows(batch)), { threads: 1 });
    expectSameRows(found, predicted);
  },
);
