import { isoDate } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import { createRandom } from '../../numeric/random.js';
import { Draws, type Generator, layered, literalRows, oneOf, scramble, serialRows, whole } from './generator.js';

const LAST_DAY = Date.UTC(2014, 7, 31);
const DAYS = 427;
const FULL_ROWS = 2_840_421;
const FULL_USERS = 28_041;

/** From Sunday to Saturday. */
const WEEKDAY_PURCHASE = [0.74, 1.2, 1.22, 1.15, 1.12, 0.92, 0.65];
const WEEKDAY_REDEEM = [0.78, 1.25, 1.14, 1.17, 1.06, 0.97, 0.63];
const HOLIDAYS = [
  ['2013-09-19', '2013-09-21'],
  ['2013-10-01', '2013-10-07'],
  ['2014-01-01', '2014-01-01'],
  ['2014-01-31', '2014-02-06'],
  ['2014-04-05', '2014-04-07'],
  ['2014-05-01', '2014-05-03'],
  ['2014-05-31', '2014-06-02'],
];
const CITIES = [6081949, 6281949, 6301949, 6411949, 6412149, 6481949, 6581949];
const SIGNS = '白羊 金牛 双子 巨蟹 狮子 处女 天秤 天蝎 射手 摩羯 水瓶 双鱼'.split(' ').map((sign) => `${sign}座`);

/** The whole fund's flows in fen: growth that levels off, a weekly and a monthly rhythm, quiet holidays and noise. */
function flowsOn(daysBeforeLast: number, seed: number): { date: number; purchase: number; redeem: number } {
  const time = new Date(LAST_DAY - daysBeforeLast * DAY_MS);
  const iso = isoDate(time.getTime());
  const random = createRandom(seed, 'fund', iso);
  const day = DAYS - 1 - daysBeforeLast;
  const rise = (midpoint: number, width: number): number => 1 / (1 + Math.exp((midpoint - day) / width));
  const onHoliday = HOLIDAYS.some(([first, last]) => first <= iso && iso <= last);
  const weekday = (factors: number[]): number => (onHoliday ? 0.55 : factors[time.getUTCDay()]);
  const lateInMonth = (time.getUTCDate() - 16) / 15;
  const noise = (): number => Math.exp(0.12 * random.normal());
  const purchase = 3e7 + 3.6e8 * rise(165, 25) - 1.2e8 * rise(265, 15);
  const redeem = 1.5e7 + 2.8e8 * rise(200, 30);
  return {
    date: Number(iso.replaceAll('-', '')),
    purchase: Math.round(purchase * weekday(WEEKDAY_PURCHASE) * (1 - 0.1 * lateInMonth) * noise()),
    redeem: Math.round(redeem * weekday(WEEKDAY_REDEEM) * (1 + 0.1 * lateInMonth) * noise()),
  };
}

export const dailyTotals: Generator = {
  name: 'daily-totals',
  summary: "A money-market fund's purchases and redemptions in fen, one row a day up to 2014-08-31.",
  defaultRows: DAYS,
  fullRows: DAYS,
  maxRows: 36_500,

  query(rows, seed) {
    const days = Array.from({ length: rows }, (_, day) => Object.values(flowsOn(rows - 1 - day, seed)));
    return layered(literalRows(['day', 'purchase', 'redeem'], days), {
      report_date: 'day::BIGINT',
      total_purchase_amt: 'purchase::BIGINT',
      total_redeem_amt: 'redeem::BIGINT',
    });
  },
};

/** How many users have a record on each day. Users keep joining, and the counts add up to `rows`. */
function usersPerDay(rows: number): number[] {
  const onLastDay = Math.ceil((rows * FULL_USERS) / FULL_ROWS);
  const everyDay = rows - onLastDay >= DAYS - 1 ? 1 : 0;
  const toShare = rows - onLastDay - everyDay * (DAYS - 1);
  let sum = 0;
  const cumulative = Array.from({ length: DAYS - 1 }, (_, day) => {
    sum += 0.02 + 0.98 * (day / (DAYS - 1)) ** 3.5;
    return sum;
  });
  const upTo = (day: number): number => (day < 0 ? 0 : Math.round((toShare * cumulative[day]) / sum));
  return [...cumulative.map((_, day) => everyDay + upTo(day) - upTo(day - 1)), onLastDay];
}

export const balance: Generator = {
  name: 'balance',
  summary: "Each fund user's balance, purchases and redemptions in fen, by day from 2013-07-01 to 2014-08-31.",
  defaultRows: 200_000,
  fullRows: FULL_ROWS,

  query(rows, seed) {
    let firstRow = 0;
    const days = usersPerDay(rows).map((users, day) => {
      const { date, purchase, redeem } = flowsOn(DAYS - 1 - day, seed);
      const perUser = (total: number): number => Math.round((total * rows) / FULL_ROWS / Math.max(1, users));
      firstRow += users;
      return [date, users, firstRow - users, perUser(purchase), perUser(redeem)];
    });
    const calendar = literalRows(['day', 'users', 'first_row', 'mean_purchase', 'mean_redeem'], days);
    const draw = new Draws('row_key', seed, 'balance');
    const user = new Draws('user_key', seed, 'balance');
    // Keenness averages 1, so that a day's rows add up to about that day's share of the fund's flows.
    const flow = (name: string, share: number, mean: string): string =>
      `CASE WHEN ${draw.chance(name, `${share} * keenness`)}
        THEN ${whole(`${mean} / ${share} * ${draw.exponential(`${name} size`)}`)} ELSE 0 END`;
    const part = (name: string, share: number, total: string): string =>
      `CASE WHEN ${draw.chance(name, share)} THEN ${total} ELSE 0 END`;
    const category = (position: number): string =>
      `CASE WHEN consumed > 0 THEN consumed * (${draw.below('category', 4)} = ${position})::INT END`;

    return layered(
      `SELECT *, unnest(range(users)) AS member FROM (${calendar})`,
      { row_key: scramble('first_row + member'), user_key: scramble('member') },
      {
        keenness: `2 * ${user.uniform('keenness')}`,
        savings: whole(`1500000 * ${user.exponential('savings')} * (0.8 + 0.4 * ${draw.uniform('savings')})`),
      },
      { bought: flow('buys', 0.18, 'mean_purchase'), redeemed: flow('redeems', 0.2, 'mean_redeem') },
      {
        yield: 'savings // 8000',
        from_balance: part('pays from balance', 0.25, 'bought'),
        consumed: part('spends', 0.3, 'redeemed'),
      },
      { to_balance: part('moves to balance', 0.15, 'redeemed - consumed') },
      {
        user_id: 'member + 1',
        report_date: 'day::BIGINT',
        tBalance: 'savings + bought + yield',
        yBalance: 'savings + redeemed',
        total_purchase_amt: 'bought + yield',
        direct_purchase_amt: 'bought',
        purchase_bal_amt: 'from_balance',
        purchase_bank_amt: 'bought - from_balance',
        total_redeem_amt: 'redeemed',
        consume_amt: 'consumed',
        transfer_amt: 'redeemed - consumed',
        tftobal_amt: 'to_balance',
        tftocard_amt: 'redeemed - consumed - to_balance',
        share_amt: 'yield',
        ...Object.fromEntries([0, 1, 2, 3].map((position) => [`category${position + 1}`, category(position)])),
      },
    );
  },
};

export const profile: Generator = {
  name: 'profile',
  summary: 'The sex, city and star sign of each fund user. It covers the users of balance up to its full size.',
  defaultRows: FULL_USERS,
  fullRows: FULL_USERS,

  query(rows, seed) {
    const draw = new Draws('row_key', seed, 'profile');
    return layered(serialRows(rows), {
      user_id: 'serial + 1',
      sex: draw.below('sex', 2),
      city: `${oneOf(CITIES, draw.below('city', CITIES.length, 1.3))}::BIGINT`,
      constellation: oneOf(SIGNS, draw.below('sign', SIGNS.length)),
    });
  },
};
