import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openSession } from '../../src/data/session.js';
import { exportModel, fit, loadModel } from '../../src/index.js';
import { createRandom } from '../../src/numeric/random.js';
import { runOne } from '../support/events.js';
import { scratch } from '../support/index.js';

const HOUR = 3_600_000;
const iso = (time) => new Date(time).toISOString();
const csv = (header, rows) => [header, ...rows].join('\n');
const warned = ({ findings }) => findings.filter(({ severity }) => severity !== 'info');
const about = (run) => warned(run).map(({ code, columns }) => [code, ...columns].join(' '));

function query(files, prep, rest) {
  const dir = scratch(Object.fromEntries(Object.entries(files).map(([name, text]) => [`${name}.csv`, text])));
  const data = Object.fromEntries(Object.keys(files).map((name) => [name, join(dir, `${name}.csv`)]));
  return runOne({ task: 'query', data, prep, ...rest });
}

describe('instants and times with no zone', () => {
  const files = {
    loans: csv('id,applied,signed,epoch', ['1,2024-03-01 10:00:00,2024-03-01T12:00:00+08:00,1709276400']),
    limits: csv('id,changed,most', ['1,2024-02-01T09:00:00+08:00,100', '1,2024-03-01T15:00:00+08:00,0']),
  };
  const asOf = { type: 'as-of-join', with: 'limits', on: 'id', time: 'applied', since: 'changed' };
  const derive = (columns) => ({ type: 'derive', columns });

  test.each([
    ['an as-of join', [asOf], 'changed'],
    [
      'a formula, after a rename',
      [{ type: 'select', rename: { signed: 's' } }, derive({ x: "date_diff('hour', applied, s)" })],
      'signed',
    ],
    [
      'a filter on an epoch',
      [
        derive({ t: { time: 'epoch', part: 'timestamp' } }),
        { type: 'filter', where: "t between '2024-01-01' and applied" },
      ],
      'epoch',
    ],
    [
      'a query',
      [{ type: 'sql', query: 'select applied < c as x from loans, (select max(changed) as c from limits)' }],
      'changed',
    ],
    [
      'cut-offs',
      [
        {
          type: 'snapshots',
          from: 'limits',
          entity: 'id',
          time: 'changed',
          cutoffs: { table: 'loans', time: 'applied' },
        },
      ],
      'changed',
    ],
  ])('need a timezone where they meet in %s', async (_, prep, instant) => {
    expect(about(await query(files, prep))).toEqual([`time.zone-needed ${instant} applied`]);
  });

  test('need none where they do not meet', async () => {
    const sql =
      "select hour(applied) as a, hour(signed) as b from input where applied > '2024-01-01' and signed > '2024-01-01'";
    expect(
      about(
        await query(files, [
          { ...asOf, time: 'signed' },
          { type: 'sql', query: sql },
        ]),
      ),
    ).toEqual([]);
  });

  test('are on one clock with a timezone', async () => {
    const run = await query(files, [asOf], { timezone: 'Asia/Shanghai' });
    expect([run.table('result')[0].most, about(run)]).toEqual([100, []]);
  });

  test('need a timezone in one column', async () => {
    const mixed = { data: csv('at', ['2024-03-01 10:00:00', '2024-03-01T12:00:00+08:00']) };
    expect(about(await query(mixed, []))).toEqual(['time.zone-needed at']);
  });

  test('are told apart at prediction', async () => {
    const rows = Array.from({ length: 40 }, (_, y) => ({ at: iso(y * 7 * HOUR), y }));
    const prep = [derive({ hour: { time: 'at', part: 'hour' } })];
    const options = { task: 'regression', label: 'y', prep, model: 'linear-regression' };
    const codes = async (model, at) => {
      const found = [];
      await model.predict([{ at }], { onFinding: ({ code }) => found.push(code) });
      return found;
    };
    const model = await fit(rows, options);
    expect(await codes(model, '1970-01-02T10:00:00')).toEqual(['time.zone-changed']);
    expect(await codes(model, '1970-01-02T10:00:00Z')).toEqual([]);
    expect(await codes(await fit(rows, { ...options, timezone: 'UTC' }), '1970-01-02T10:00:00')).toEqual([]);
  });
});

describe('when the clocks go back', () => {
  const BERLIN = { timezone: 'Europe/Berlin' };
  // Berlin has the hour from 02:00 twice: from 00:00 and from 01:00 in UTC.
  const night = Date.UTC(2024, 9, 26, 23);
  const random = createRandom(1, 'night');
  const minutes = [...new Set(Array.from({ length: 60 }, () => random.below(240)))];
  const at = (minute) => iso(night + minute * 60_000);
  const [asked, changes] = [minutes.slice(0, 20), minutes.slice(20)];
  const files = {
    asked: csv(
      'id,minute,at,start',
      asked.map((minute) => `1,${minute},${at(minute)},${at(0)}`),
    ),
    changes: csv(
      'id,changed,since,epoch',
      changes.map((minute) => `1,${minute},${at(minute)},${night / 1000 + minute * 60}`),
    ),
  };
  const latestBefore = (minute) => changes.filter((one) => one < minute).sort((a, b) => b - a)[0] ?? '';

  test.each(['since', 'epoch'])('an as-of join by %s, a duration and a sort follow the instants', async (since) => {
    const prep = [
      { type: 'as-of-join', with: 'changes', on: 'id', time: 'at', since, columns: 'changed' },
      { type: 'derive', columns: { took: 'date_diff(\'minute\', start, "at")' } },
      { type: 'sort', by: 'at' },
    ];
    const run = await query(files, prep, BERLIN);
    expect(run.table('result').map(({ took, changed, start }) => [took, changed, start])).toEqual(
      asked.toSorted((a, b) => a - b).map((minute) => [minute, latestBefore(minute), '2024-10-27T01:00:00']),
    );
    expect(about(run)).toEqual([]);
  });

  test('snapshots see only earlier events, also from Parquet', async () => {
    const dir = scratch({ 'asked.csv': files.asked, 'changes.csv': files.changes });
    const session = await openSession({ threads: 1, timezone: 'UTC' });
    await session.run(`COPY (FROM '${join(dir, 'changes.csv')}') TO '${join(dir, 'changes.parquet')}'`);
    await session.close();
    const cutoffs = { table: 'asked', time: 'at' };
    const run = await runOne({
      task: 'query',
      ...BERLIN,
      data: { changes: join(dir, 'changes.parquet'), asked: join(dir, 'asked.csv') },
      prep: [{ type: 'snapshots', entity: 'id', time: 'since', cutoffs, features: { last: 'latest(changed)' } }],
    });
    const rows = run.table('result');
    expect(rows.map(({ last }) => last)).toEqual(rows.map(({ minute }) => latestBefore(minute)));
    expect(rows).toHaveLength(20);
  });

  test('a saved model computes the same durations, and says when rows in memory cannot tell the hour', async () => {
    const prep = [{ type: 'derive', columns: { took: 'date_diff(\'minute\', start, "at")' } }];
    const settings = { task: 'regression', label: 'minute', ignore: ['id', 'at', 'start'], model: 'linear-regression' };
    const run = await query({ asked: files.asked }, prep, { ...BERLIN, ...settings, split: { type: 'none' } });
    const [model, found] = [await loadModel(run.model), []];
    const onFinding = ({ code }) => found.push(code);
    const [{ prediction }] = await model.predict([{ id: 1, start: at(0), at: at(200) }], { onFinding });
    expect([Math.round(prediction), found]).toEqual([200, []]);
    await model.predict([{ id: 1, start: at(0), at: at(70) }], { onFinding });
    expect(found).toEqual(['time.repeated-hour']);

    const session = await openSession({ threads: 1, ...BERLIN });
    await session.define('asked', `SELECT 1 AS id, TIMESTAMPTZ '${at(0)}' AS start, TIMESTAMPTZ '${at(70)}' AS "at"`);
    const [exported] = await session.rows(await exportModel(run.model));
    await session.close();
    expect(Math.round(exported.prediction)).toBe(70);
  });

  test('SQL that needs wall-clock times gets them, with a warning about durations', async () => {
    const columns = { clock: 'start::time::varchar', took: "date_diff('minute', start, start)" };
    const run = await query({ asked: files.asked }, [{ type: 'derive', columns }], BERLIN);
    expect([run.table('result')[0].clock, about(run)]).toEqual(['01:00:00', ['time.wall-clock start']]);
  });

  test('a count of days draws no such warning', async () => {
    const columns = { clock: 'start::varchar', days: "date_diff('day', start, start)" };
    expect(about(await query({ asked: files.asked }, [{ type: 'derive', columns }], BERLIN))).toEqual([]);
  });

  // 10:30 on a Berlin clock, and 12:00 with no zone.
  const visit = { visit: csv('id,seen,paid', ['7,2024-07-01T08:30:00Z,2024-07-01 12:00:00']) };
  const formula = (x) => [{ type: 'derive', columns: { x } }];

  test.each([
    [formula("id || '_' || seen"), '7_2024-07-01 10:30:00'],
    [formula("right(cast(date_trunc('hour', seen) as varchar), 8)"), '10:00:00'],
    [formula("concat(id, ' ', seen + interval 1 day)"), '7 2024-07-02 10:30:00'],
    [[{ type: 'sql', query: 'select list(seen) as x from visit' }], "['2024-07-01 10:30:00']"],
    [formula('floor(epoch(seen) / 3600) % 24'), '10'],
    [formula('(extract(epoch from paid) - extract(epoch from seen)) / 60'), '90'],
    [formula('hour(epoch_ms(epoch_ms(seen) // 900000 * 900000))'), '10'],
    [[{ type: 'sql', query: 'select right(t::text, 8) as x from (select max(v.seen) as t from visit v)' }], '10:30:00'],
    [[{ type: 'aggregate', by: 'id', measures: { t: { max: 'seen' } } }, ...formula('right(t::text, 8)')], '10:30:00'],
  ])('text and epochs are those of the wall clock: %j', async (prep, expected) => {
    const run = await query(visit, prep, BERLIN);
    expect(String(run.table('result')[0].x)).toBe(expected);
    expect(run.findings.map(({ code }) => code)).toContain('time.wall-clock');
  });

  test('a formula that replaces wall-clock times gives wall-clock times in Parquet', async () => {
    const path = join(scratch({}), 'out.parquet');
    const prep = [{ type: 'derive', columns: { paid: 'least(seen, paid)' } }];
    await query(visit, prep, { ...BERLIN, outputs: [{ table: 'result', path }] });
    const run = await runOne({ task: 'query', data: { path }, prep: formula('paid') });
    expect(run.table('result')[0].x).toBe('2024-07-01T10:30:00');
  });

  test('Parquet parts with both kinds of time need a timezone', async () => {
    const dir = scratch({});
    const session = await openSession({ threads: 1, timezone: 'UTC' });
    for (const type of ['TIMESTAMP', 'TIMESTAMPTZ'])
      await session.run(`COPY (SELECT ${type} '2024-07-01 10:00:00' AS t) TO '${join(dir, type)}.parquet'`);
    await session.close();
    const experiment = { task: 'query', data: { parts: join(dir, '*.parquet') }, prep: formula('hour(t)') };
    expect(about(await runOne(experiment))).toEqual(['time.zone-needed t']);
    const run = await runOne({ ...experiment, ...BERLIN });
    expect([run.table('result').map(({ x }) => x), about(run)]).toEqual([[10, 12], []]);
  });

  test('text that is made of other values leaves the instants alone', async () => {
    const x = "id::varchar || seen::date || strftime(seen, ' %H ') || cast(hour(seen) as text) || typeof(seen)";
    const run = await query(visit, formula(x), BERLIN);
    expect(run.table('result')[0].x).toBe('72024-07-01 10 10TIMESTAMP WITH TIME ZONE');
  });
});

describe('days that are stored as instants', () => {
  const days = (clock, spell = iso) =>
    csv(
      'day,n',
      Array.from({ length: 9 }, (_, day) => `${spell(Date.UTC(2024, 2, 27 + day) + clock(day) * HOUR)},1`),
    );
  const berlin = (day) => (day < 5 ? -1 : -2);
  const prep = [{ type: 'derive', columns: { d: { time: 'day' } } }];

  test.each([
    ['Europe/Berlin', days(berlin), {}],
    ['Asia/Shanghai', days(() => -8, String), {}],
    ['UTC', days(() => 0), { timezone: 'America/New_York' }],
  ])('draw a warning that names %s, in which they are right', async (timezone, data, rest) => {
    expect(warned(await query({ data }, prep, rest))).toMatchObject([
      { code: 'time.local-midnight', message: expect.stringContaining(`timezone: ${timezone}`) },
    ]);
    const run = await query({ data }, prep, { timezone });
    expect([run.table('result')[0].d, about(run)]).toEqual(['2024-03-27', []]);
  });

  test('explain why a forecast finds two rows on one day', async () => {
    const london = { data: days((day) => (day < 5 ? 0 : -1)) };
    await expect(query(london, [], { task: 'forecast', time: 'day', label: 'n', horizon: 1 })).rejects.toMatchObject({
      hint: expect.stringContaining('timezone: Europe/London'),
    });
  });

  test.each([0, 5, 12])('draw none at %d:00 in UTC', async (hour) => {
    expect(about(await query({ data: days(() => hour) }, prep))).toEqual([]);
  });
});
