import { expect, test } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { DAY, dayAt, randomOrders, timeAt } from '../../support/events.js';
import { fromRows, prepare, refusal, typed } from '../support.js';

const stage = (options) => ({ type: 'snapshots', entity: 'customer', time: 'at', ...options });
const columnsOf = (rows) =>
  Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
const objectsOf = ({ names, rows }) => rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
const millis = (time) => Date.parse(`${time.replace(' ', 'T')}Z`);

const orders = fromRows(
  ['customer', 'at', 'amount'],
  ['a', '2024-01-21 23:59:59', 1],
  ['a', '2024-01-22 00:00:00', 2],
  ['a', '2024-01-31 23:59:59', 4],
  ['a', '2024-02-01 00:00:00', 8],
  ['a', '2024-02-10 23:59:59', 16],
  ['a', '2024-02-11 00:00:00', 32],
  ['b', '2024-01-01 09:00:00', 0.1],
  ['b', '2024-01-01 10:00:00', 0.2],
  ['b', '2024-01-30 09:00:00', -5],
  ['c', '2024-02-05 09:00:00', 7],
  [null, '2024-02-12 09:00:00', 7],
  ['d', null, 7],
);
const basic = {
  where: 'amount > 0',
  cutoffs: ['2024-02-01'],
  windows: [10],
  features: { spend: 'sum(amount)', top: 'max(amount)' },
  labels: { next: { within: 10, value: 'sum(amount)' } },
};

test('a window holds its first midnight and not its last; sums of nothing are 0, and other measures blank', async () => {
  const { names, rows, counts, findings, roles } = await prepare(orders, stage(basic));
  expect(names).toEqual(['customer', 'cutoff', 'recency', 'tenure', 'spend', 'spend_10', 'top', 'top_10', 'next']);
  expect(rows).toEqual([
    ['a', '2024-02-01', 1, 11, 7, 6, 4, 4, 24],
    ['b', '2024-02-01', 31, 31, 0.3, 0, 0.2, null, 0],
  ]);
  expect(counts).toMatchObject({
    'rows with no customer left out': 1,
    'rows with no at left out': 1,
    'rows that fail `where` left out': 1,
  });
  expect(findings).toEqual([]);
  expect(roles).toMatchObject({ id: ['customer', 'cutoff'], snapshots: { labels: { next: 10 } } });
});

test('a cut-off whose label is not yet known is left out with a count, or refused', async () => {
  // The data stops on the morning of 12 February.
  const some = await prepare(orders, stage({ ...basic, cutoffs: ['2024-02-02', '2024-02-03'] }));
  expect(new Set(some.column('cutoff'))).toEqual(new Set(['2024-02-02']));
  expect(some.counts['cut-off whose label window runs past the end of the data left out']).toBe(1);
  expect(await refusal(orders, stage({ ...basic, cutoffs: ['2024-02-03'] }))).toMatch(/Use 2024-02-02 or earlier/);
  const latest = await prepare(orders, stage({ ...basic, cutoffs: { every: 7, count: 2 }, until: '2024-02-29' }));
  expect(new Set(latest.column('cutoff'))).toEqual(new Set(['2024-02-13', '2024-02-20']));
});

test.each([
  ['amount', /not an aggregate/],
  ['sum(amount) + amount', /not an aggregate/],
  ['string_agg(customer)', /not an aggregate/],
  ['sum(amount) over ()', /after the cut-off/],
  ['sum(amount) / (select sum(amount) from data)', /after the cut-off/],
  ['last(amount)', /latest\(column\)/],
  ['sum(amont)', /amount/],
  ['sum(customer)', /needs numbers/],
])('the feature %s is refused', async (bad, message) => {
  const said = await refusal(orders, stage({ ...basic, features: { bad } }));
  expect(said).toMatch(message);
  expect(said).toContain('features.bad');
});

test('the usual features follow the types, for further tables too', async () => {
  const events = {
    customer: [1, 1, 1],
    at: ['2024-01-01', '2024-01-29', '2024-01-29'],
    orderId: [7, 8, 8],
    amount: [5, 1, 2],
    channel: ['web', 'app', null],
    gift: [true, false, false],
    shipped: typed('DATE', ['2024-01-03', '2024-02-02', null]),
  };
  const visits = { user: ['1', '1', '01'], seen: ['2024-01-27', '2024-02-01', '2024-01-31'] };
  const options = { cutoffs: ['2024-02-01'], windows: [7], with: [{ table: 'visits', entity: 'user', time: 'seen' }] };
  expect(objectsOf(await prepare(events, stage(options), { others: { visits } }))).toEqual([
    {
      ...{ customer: 1, cutoff: '2024-02-01', recency: 3, tenure: 31, active_days: 2, orderId_distinct: 2 },
      ...{ events: 3, events_7: 2, events_7_to_all: 2 / 3 },
      ...{ amount_sum: 8, amount_sum_7: 3, amount_sum_7_to_all: 3 / 8, amount_mean: 8 / 3, amount_latest: 2 },
      ...{ channel_distinct: 2, channel_latest: 'app', gift_count: 1, gift_count_7: 0, gift_mean: 1 / 3 },
      ...{ shipped_days_since: 29, visits_events: 1, visits_events_7: 1, visits_events_7_to_all: 1 },
      ...{ visits_active_days: 1, visits_recency: 5 },
    },
  ]);
});

test('a table of cut-offs keeps its rows and columns, and a dated event of the same day is not history', async () => {
  const loans = fromRows(
    ['customer', 'applied', 'asked'],
    ['a', '2024-01-22 12:00:00', 100],
    ['z', '2024-01-22 12:00:00', 200],
    ['a', '2024-01-25 12:00:00', 300],
    ['a', '2024-02-09 12:00:00', 400],
  );
  const options = { ...basic, cutoffs: { table: 'loans', time: 'applied' }, features: { n: 'count(*)' }, windows: [] };
  const brief = ({ rows }) => rows.map(([customer, , ...rest]) => [customer, ...rest]);
  const timed = await prepare(orders, stage(options), { others: { loans } });
  expect(brief(timed)).toEqual([
    ['a', 100, 0, 1, 2, 12],
    ['z', 200, null, null, 0, 0],
    ['a', 300, 3, 4, 2, 12],
  ]);
  expect(timed.counts['rows of loans whose label window runs past the end of the data left out']).toBe(1);
  const dated = { ...orders, at: orders.at.map((time) => time?.slice(0, 10) ?? null) };
  expect((await prepare(dated, stage(options), { others: { loans } })).column('n')).toEqual([1, 0, 2]);
  const replayed = await prepare(orders, stage(options), { others: { loans }, replay: { asOf: '2024-02-01' } });
  expect(replayed.rows.map((row) => row.slice(0, 4))).toEqual([
    ['a', '2024-02-01', 300, 1],
    ['z', '2024-02-01', 200, null],
  ]);
});

test('prediction asks for no table that gave labels alone', async () => {
  const defaults = { customer: ['b'], at: ['2024-02-03'] };
  const labels = { defaults: { within: 5, value: 'count(*) > 0' } };
  const options = { ...basic, until: '2024-02-12', with: [{ table: 'defaults', labels }] };
  const trained = await prepare(orders, stage(options), { others: { defaults } });
  expect(trained.column('defaults')).toEqual([false, true]);
  expect(trained.used).toEqual(['data']);
  const replayed = await prepare(orders, trained.replayed, { replay: { asOf: '2024-02-01' } });
  expect(replayed.rows).toEqual(trained.rows.map((row) => [...row.slice(0, -1), null]));
});

// These are computed by period, added up first where events are dense. A distinct count is computed by cut-off.
const MERGEABLE = {
  n: 'count(*)',
  spend: 'sum(amount)',
  least: 'min(amount)',
  web: "count(*) filter (where channel = 'web')",
};
test.each([
  [1, 200, MERGEABLE],
  [3, 1500, MERGEABLE],
  [2, 200, { ...MERGEABLE, kinds: 'count(distinct channel)' }],
])('snapshots equal a plain count over the events (seed %i)', async (seed, count, features) => {
  const events = randomOrders(seed, { count, customers: 25 });
  const cutoffs = [40, 47, 100, 131].map(dayAt);
  const labels = { next: { within: 20, value: 'count(*)' } };
  const result = await prepare(columnsOf(events), stage({ cutoffs, windows: [7, 45], features, labels }));
  const measures = {
    n: (some) => some.length,
    spend: (some) => some.reduce((cents, { amount }) => cents + Math.round(amount * 100), 0) / 100,
    least: (some) => (some.length ? Math.min(...some.map(({ amount }) => amount)) : null),
    web: (some) => some.filter(({ channel }) => channel === 'web').length,
    kinds: (some) => new Set(some.map(({ channel }) => channel)).size,
  };
  const expected = cutoffs.flatMap((cutoff) =>
    Array.from({ length: 25 }, (_, customer) => {
      const daysFrom = ({ at }) => (millis(at) - Date.parse(cutoff)) / DAY;
      const within = (from, to) =>
        events.filter((one) => one.customer === customer && daysFrom(one) >= from && daysFrom(one) < to);
      const ages = within(-999, 0).map((one) => -Math.floor(daysFrom(one)));
      const row = {
        customer,
        cutoff,
        recency: Math.min(...ages),
        tenure: Math.max(...ages),
        next: within(0, 20).length,
      };
      for (const name of Object.keys(features)) {
        for (const days of [7, 45, 999])
          row[days === 999 ? name : `${name}_${days}`] = measures[name](within(-days, 0));
      }
      return ages.length ? [row] : [];
    }).flat(),
  );
  expect(objectsOf(result)).toEqual(expected);
});

test.each([1, 2, 3, 4, 5, 6])('no change at or after a cut-off changes a feature of it (seed %i)', async (seed) => {
  const random = createRandom(seed, 'changes');
  const day = 40 + random.below(100);
  const events = randomOrders(seed, { count: 150 });
  const later = randomOrders(seed + 100, { count: 80, customers: 60, days: 50 }).map((event, at) => ({
    ...event,
    at: timeAt(day + (at < 10 ? 0 : random.below(5000) / 100)),
    amount: event.amount * Math.PI,
    channel: `new ${at}`,
  }));
  const changed = [...later, ...events.filter(({ at }) => at < dayAt(day) || random.next() < 0.5)];
  const own = { customer: [0, 1, 2, 50], applied: [0, 1, 2, 50].map(() => dayAt(day)) };
  const options = stage({
    where: 'amount > 0',
    cutoffs: seed % 3 === 0 ? { table: 'own', time: 'applied' } : [day - 20, day, day + 10].map(dayAt),
    ...(seed % 2 === 0 && { features: MERGEABLE, windows: [5, 30] }),
    labels: { next: { within: 15, value: 'count(*)' } },
    with: [{ where: 'amount < 0', features: { refunded: 'avg(amount)' } }],
  });
  const snapshotsOf = async (rows) =>
    objectsOf(await prepare(columnsOf(rows), options, { others: { own } })).filter(
      ({ cutoff }) => cutoff.slice(0, 10) <= dayAt(day),
    );
  const [before, after] = [await snapshotsOf(events), await snapshotsOf(changed)];
  const featuresOf = (rows) => rows.map(({ next, ...features }) => features);
  expect(featuresOf(after)).toEqual(featuresOf(before));
  expect(after).not.toEqual(before);
});
