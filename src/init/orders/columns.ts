// Finds the customer, the time and the order in a shop's export. Names suggest the candidates, and values decide among them.
import { duckName } from '../../core/sql.js';
import { findColumn, isTime } from '../../core/table/columns.js';
import { bestOf, needed, timeColumn, wordsOf } from '../guess.js';
import { type ColumnFacts, figuresOf, type Profile } from '../profile.js';

export interface OrderFlags {
  customer?: string;
  order?: string;
  amount?: string;
  time?: string;
}

const PERSON = /customer|member|user|client|household|buyer|visitor|客户|会员|用户/;
const EMAIL = /\be ?mail\b|邮箱/;
/** Words that make a column something about a customer, and not who it is. */
const DETAIL =
  /\b(note|description|zip|postal|postcode|city|state|country|region|address|ip|agent|type|group|segment|status|level|tier|age|gender|since|date|first|last|marketing|count|rating)\b/;
const ORDER =
  /^((amazon|merchant|sales) )?(order|invoice|basket|transaction|receipt|increment) ?(id|no|sn|number|#)?$|订单(编)?号/;
const ORDERED = /creat|purchase|order|invoice|transaction|sale|placed|下单|创建/;
/** What happens to an order after it is placed. */
export const LATER =
  /deliver|shipped|ship(ping)? date|fulfil|approv|paid at|date paid|payments? date|cancel|estimat|\bdue\b|updat|modif|complet|refund|return|disput|outstanding|发货|退款/;
const PERSONAL_DATE = /birth|\bdob\b|sign ?up|regist|joined|since/;

/** Few enough rows to be stray ones. */
const FEW = 0.02;
const MIN_VALUES_FOR_PLACEHOLDER = 100;

const mayBeKey = ({ type }: ColumnFacts): boolean => type === 'text' || type === 'integer';

/** The number of different combinations, in the rows where the first column has a value. */
export async function countKinds(profile: Profile, ...columns: ColumnFacts[]): Promise<number> {
  const names = columns.map(({ name }) => duckName(name));
  const [kinds] = await figuresOf(profile, [`count(DISTINCT row(${names.join(', ')}))`], `${names[0]} IS NOT NULL`);
  return kinds;
}

/** Whether the rows with one value of `key` agree in `other`, but for a few. */
export const determines = async (profile: Profile, key: ColumnFacts, ...others: ColumnFacts[]): Promise<boolean> =>
  (await countKinds(profile, key, ...others)) <= (1 + FEW) * key.distinct;

/** An order is placed before it is paid or shipped, and every line has that time. */
export function orderTime(profile: Profile, given: string | undefined): ColumnFacts {
  const { columns, rows } = profile;
  const times = columns.filter(({ type }) => isTime(type));
  if (given !== undefined || times.length < 2) return timeColumn(columns, given);
  return bestOf('time', times, [
    ({ blanks }) => blanks < 0.9 * rows,
    ({ name }) => !PERSONAL_DATE.test(wordsOf(name)) && !PERSON.test(wordsOf(name)),
    ({ name }) => !LATER.test(wordsOf(name)),
    ({ name }) => ORDERED.test(wordsOf(name)),
    ({ blanks }) => blanks <= FEW * rows,
    // The same time is often given for the shop's zone too.
    ({ name }) => !/\b(gmt|utc)\b/.test(wordsOf(name)),
  ]) as ColumnFacts;
}

interface Customers {
  /** How many there are, and how many have rows at different times. */
  count: number;
  returning: number;
  /** The rows that name a real customer. */
  covered: number;
}

export async function countCustomers(
  { session, relation }: Profile,
  customer: ColumnFacts,
  time: ColumnFacts,
): Promise<Customers> {
  const name = duckName(customer.name);
  const [found] = await session.rows(
    `SELECT count(*) AS count, count(*) FILTER (WHERE times > 1) AS returned, sum(n) AS filled, max(n) AS most,
       coalesce(sum(n) FILTER (WHERE lower(who) IN ('0', '-1', 'guest')), 0) AS guests FROM (
       SELECT CAST(${name} AS STRING) AS who, count(*) AS n, count(DISTINCT ${duckName(time.name)}) AS times FROM ${duckName(relation.name)}
       WHERE ${name} IS NOT NULL GROUP BY ${name})`,
  );
  const [count, returning, filled, most] = [found.count, found.returned, found.filled, found.most].map(Number);
  // Shops give all guests one id, such as 0.
  const hasPlaceholder = count >= MIN_VALUES_FOR_PLACEHOLDER && most > filled / 10;
  return { count, returning, covered: filled - (hasPlaceholder ? most : Number(found.guests)) };
}

export const hardlyReturn = ({ count, returning }: Customers): boolean => returning < Math.min(10, count / 20);

/** The customer is the id or address that comes back, and that the most rows have. */
export async function orderCustomer(
  profile: Profile,
  others: readonly ColumnFacts[],
  time: ColumnFacts,
  given: string | undefined,
): Promise<ColumnFacts> {
  if (given !== undefined) return findColumn(others, given, ['--customer']);
  const is = (pattern: RegExp) => (column: ColumnFacts) => pattern.test(wordsOf(column.name));
  const named = others.filter((column) => column.distinct > 0 && (is(PERSON)(column) || is(EMAIL)(column)));
  const keys = named.filter((column) => mayBeKey(column) && !is(DETAIL)(column));
  const found = new Map<ColumnFacts, Customers>();
  for (const column of keys.length > 0 ? keys : named) found.set(column, await countCustomers(profile, column, time));
  const of = (column: ColumnFacts): Customers => found.get(column) as Customers;
  const best = bestOf(
    'customer',
    [...found.keys()],
    [
      (column) => !hardlyReturn(of(column)),
      // A flag or a category has far fewer values than there are customers.
      (column, rivals) => rivals.every((rival) => of(column).count >= of(rival).count / 10),
      (column) => !is(/\b(name|phone)\b/)(column),
      (column, rivals) => rivals.every((rival) => of(column).covered >= 0.95 * of(rival).covered),
      (column) => !is(EMAIL)(column),
      is(/\b(id|no|number|key|code)\b/),
      (column) => !is(/\bship/)(column),
      (column, rivals) => column === rivals[0] && rivals.every((rival) => of(rival).count === of(column).count),
    ],
  );
  return needed(best, 'customer', profile.columns);
}

/** An order has one customer. Where no name tells it, it is a column whose rows also share one time, such as Shopify's `Name`. */
export async function orderKey(
  profile: Profile,
  others: readonly ColumnFacts[],
  { customer, time }: Record<'customer' | 'time', ColumnFacts>,
  given: string | undefined,
): Promise<ColumnFacts | undefined> {
  if (given !== undefined) return findColumn(others, given, ['--order']);
  const { rows } = profile;
  const named = others.filter(({ name, blanks }) => ORDER.test(wordsOf(name)) && blanks < rows / 2);
  // Of an order's id and that of its payments or lines, the order's has the fewest values.
  if (named.length > 0) return named.toSorted((a, b) => a.blanks - b.blanks || a.distinct - b.distinct)[0];
  const visits = await countKinds(profile, time, customer);
  const mayBeOrder = (column: ColumnFacts): boolean =>
    mayBeKey(column) && column.blanks === 0 && column.distinct >= 0.9 * visits && column.distinct < (1 - FEW) * rows;
  for (const column of others.filter(mayBeOrder)) if (await determines(profile, column, customer, time)) return column;
  return undefined;
}
