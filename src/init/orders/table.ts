// A shop's export as a table of purchases: its columns, and the prep that makes each purchase count once.
import { counted, listOf } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { duckName } from '../../core/sql.js';
import { findColumn, isTime, matchColumn } from '../../core/table/columns.js';
import { isNamedAsId, MANY_CATEGORIES } from '../../diagnostics/split/ids.js';
import { inline, sqlName, sqlText } from '../draft.js';
import { initFinding } from '../findings.js';
import { wordsOf } from '../guess.js';
import type { ColumnFacts, Profile } from '../profile.js';
import { type Amount, currencyOf, isPrice, orderAmount } from './amount.js';
import {
  countCustomers,
  determines,
  hardlyReturn,
  LATER,
  type OrderFlags,
  orderCustomer,
  orderKey,
  orderTime,
} from './columns.js';

export interface OrderTable {
  customer: ColumnFacts;
  time: ColumnFacts;
  order?: ColumnFacts;
  /** The column of amounts after `prep`. */
  amount?: string;
  /** The stages, as lines of a list. */
  prep: string[];
  /** The columns that must not become features. */
  unfit: string[];
  /** The other columns after `prep`. */
  fit: string[];
  /** Says so, if hardly any customer has a second order. */
  noRepeats?: string;
  findings: RaisedFinding[];
}

const STATUS = /\bstatus\b|^state of|状态/;
const UNPAID = /^(wc-)?(failed|cancell?ed|voided|void|declined|expired|unavailable|trash|checkout-draft)$|取消|关闭/i;
/** Numbers that must not be added up. */
const CODE = /\b(zip|postal|postcode|phone|last ?4)\b/;
const MAX_STATUSES = 30;
/** If this share of the orders with several lines has one amount on all of them, that amount is the order's. */
const EQUAL_SHARE = 0.9;

/** The stages that leave out the orders which were never paid. */
async function unpaidLines({ session, relation, columns }: Profile): Promise<string[]> {
  const tests: string[] = [];
  for (const { name, type, distinct } of columns) {
    if (type !== 'text' || distinct < 2 || distinct > MAX_STATUSES || !STATUS.test(wordsOf(name))) continue;
    const rows = await session.rows(
      `SELECT DISTINCT ${duckName(name)} AS status FROM ${duckName(relation.name)} ORDER BY 1`,
    );
    const unpaid = rows.map(({ status }) => String(status)).filter((status) => UNPAID.test(status));
    if (unpaid.length > 0) tests.push(`${inline(name)}: { not: ${inline(unpaid)} }`);
  }
  return tests.length > 0 ? [`  - { type: filter, where: { ${tests.join(', ')} } } # these are no purchases`] : [];
}

/** Whether each line of an order holds the order's total. */
async function repeatsTotal({ session, relation }: Profile, order: ColumnFacts, amount: ColumnFacts): Promise<boolean> {
  const [key, value] = [order, amount].map(({ name }) => duckName(name));
  const [{ orders, equal, amounts }] = await session.rows(
    `SELECT count(*) AS orders, count_if(low = high) AS equal, count(DISTINCT low) AS amounts FROM (
       SELECT min(${value}) AS low, max(${value}) AS high FROM ${duckName(relation.name)}
       WHERE ${key} IS NOT NULL AND ${value} > 0 GROUP BY ${key} HAVING count(*) > 1)`,
  );
  // Equal lines are normal in a shop that has only one price. A few of them can be chance, unless the name says total.
  const least = /total/.test(wordsOf(amount.name)) ? 1 : 5;
  return Number(amounts) >= least && amount.distinct > 1 && Number(equal) >= EQUAL_SHARE * Number(orders);
}

/** A column that is filled in after the order would give the label away. One with a text for each customer teaches nothing. */
const isUnfit = (column: ColumnFacts): boolean =>
  isTime(column.type) ||
  column.distinct === 0 ||
  LATER.test(wordsOf(column.name)) ||
  STATUS.test(wordsOf(column.name)) ||
  (column.type !== 'text' && CODE.test(wordsOf(column.name))) ||
  (column.type === 'text' && column.distinct > MANY_CATEGORIES && !isNamedAsId(column));

function lineTotal({ columns }: Profile, { column, quantity }: Required<Amount>): { name: string; line: string } {
  let name = 'amount';
  while (matchColumn(columns, name)) name = `line_${name}`;
  const product = sqlText(`${sqlName(quantity.name)} * ${sqlName(column.name)}`);
  return { name, line: `  - { type: derive, columns: { ${name}: ${product} } } # the price is for one piece` };
}

function currencyFindings(profile: Profile, amount: string | undefined): RaisedFinding[] {
  const currency = currencyOf(profile);
  if (!amount || !currency || currency.distinct < 2 || /\b(converted|base|usd|eur)\b/.test(wordsOf(amount))) return [];
  const message = `"${currency.name}" holds ${counted(currency.distinct, 'currency', 'currencies')}, and the experiment adds up "${amount}" as it is. If the amounts are in those currencies, convert them in prep, or keep one currency.`;
  return [initFinding('init.mixed-currencies', message, { columns: [currency.name, amount] })];
}

export async function readOrders(profile: Profile, given: OrderFlags): Promise<OrderTable> {
  const { columns } = profile;
  const besides = (...taken: (ColumnFacts | undefined)[]): ColumnFacts[] =>
    columns.filter((one) => !taken.includes(one));
  const time = orderTime(profile, given.time);
  const named = given.customer === undefined ? undefined : findColumn(columns, given.customer, ['--customer']);
  const paid = await orderAmount(profile, besides(time, named), given.amount);
  const customer = await orderCustomer(profile, besides(time, paid?.column), time, given.customer);
  const order = await orderKey(profile, besides(time, paid?.column, customer), { customer, time }, given.order);

  const prep = await unpaidLines(profile);
  const others = besides(time, customer, order, paid?.column);
  let amount = paid?.column.name;
  let unfit = others.filter(isUnfit).map(({ name }) => name);
  // The usual features count the values of an id, but would take the latest value of any other text.
  if (order?.type === 'text' && !isNamedAsId(order)) unfit.push(order.name);
  let names = columns.map(({ name }) => name);
  if (paid?.quantity) {
    const { name, line } = lineTotal(profile, { column: paid.column, quantity: paid.quantity });
    prep.push(line);
    [amount, names] = [name, [...names, name]];
  } else if (paid && order && !isPrice(paid.column) && (await repeatsTotal(profile, order, paid.column))) {
    const isOneTime = await determines(profile, order, time);
    const by = [order, customer, ...(isOneTime ? [time] : [])].map(({ name }) => name);
    const measure = (kind: string, { name }: ColumnFacts): string => `${inline(name)}: { ${kind}: ${inline(name)} }`;
    prep.push(
      "  - type: aggregate # each line repeats its order's total, which must count once",
      `    by: ${inline(by)}`,
      `    measures: { ${[measure('max', paid.column), ...(isOneTime ? [] : [measure('min', time)])].join(', ')} }`,
    );
    names = [order, customer, time, paid.column].map(({ name }) => name);
    unfit = unfit.filter((name) => names.includes(name));
  }

  const customers = await countCustomers(profile, customer, time);
  const who = customers.returning === 0 ? 'None' : `Only ${customers.returning}`;
  const noRepeats = hardlyReturn(customers)
    ? `${who} of the ${counted(customers.count, 'customer')} in "${customer.name}" ${customers.returning > 1 ? 'have' : 'has'} a second order, so that may be the wrong id: some shops issue a new one for each order.`
    : undefined;
  const fit = names.filter((name) => !unfit.includes(name));
  return { customer, time, order, amount, prep, unfit, fit, noRepeats, findings: currencyFindings(profile, amount) };
}

export const otherCustomerHint = ({ columns }: Profile): string =>
  `Name the column that stays the same for a customer with --customer COLUMN: ${listOf(
    columns.map(({ name }) => name),
    30,
  )}. If it is in another table, join that first.`;
