// Finds what was paid in a shop's export, among its discounts, taxes, fees and prices.
import { duckName } from '../../core/sql.js';
import { findColumn, isNumeric } from '../../core/table/columns.js';
import { bestOf, wordsOf } from '../guess.js';
import { type ColumnFacts, figuresOf, type Profile } from '../profile.js';

export interface Amount {
  column: ColumnFacts;
  /** Set where the column is the price of one piece. */
  quantity?: ColumnFacts;
}

const [AMOUNT, TOTAL, PRICE] = [/amount|amt|paid|sales|revenue|金额/, /total|value|gross/, /price|cost|单价/];
const QUANTITY = /\b(quantity|qty|units)\b|数量/;
const PART =
  /discount|\bdisc\b|coupon|refund|\btax|\bvat\b|shipping|freight|\bfees?\b|\btips?\b|outstanding|balance|compare|weight|\b(count|id)\b|优惠|退款|运费/;
/** "Total incl. tax" is a total, and not a tax. */
const WITH_OR_WITHOUT = /\b(inc|incl|including|ex|excl|excluding|with|after|before) \w+/g;

const is = (pattern: RegExp, { name }: ColumnFacts): boolean =>
  pattern.test(wordsOf(name).replace(WITH_OR_WITHOUT, ''));

/** Two equal prices in one order are two pieces, and no repeated total. */
export const isPrice = (column: ColumnFacts): boolean => is(PRICE, column) && !is(TOTAL, column);

export const currencyOf = ({ columns }: Profile): ColumnFacts | undefined =>
  columns.find(
    (column) => column.type === 'text' && /^((order|payment) )?currency( code)?$|^币种$/.test(wordsOf(column.name)),
  );

/**
 * Whether a price is that of one piece or of the whole line; undefined if the values do not tell. A price of one piece
 * is also found in the rows that have one piece.
 */
async function isPerPiece(profile: Profile, price: ColumnFacts, quantity: ColumnFacts): Promise<boolean | undefined> {
  if (is(/\bunit ?price|\beach\b|单价/, price)) return true;
  const [paid, pieces] = [price, quantity].map(({ name }) => duckName(name));
  const singles = `(SELECT round(${paid}, 2) FROM ${duckName(profile.relation.name)} WHERE ${pieces} = 1)`;
  const [rows, asGiven, divided] = await figuresOf(
    profile,
    ['count(*)', ...[paid, `${paid} / ${pieces}`].map((sql) => `count_if(round(${sql}, 2) IN ${singles})`)],
    `${pieces} > 1 AND ${paid} > 0`,
  );
  if (rows === 0) return false;
  return Math.abs(asGiven - divided) > rows / 5 ? asGiven > divided : undefined;
}

export async function orderAmount(
  profile: Profile,
  others: readonly ColumnFacts[],
  given: string | undefined,
): Promise<Amount | undefined> {
  if (given !== undefined) return { column: findColumn(profile.columns, given, ['--amount']) };
  const numbers = others.filter(({ type, distinct }) => isNumeric(type) && distinct > 0);
  const whole = numbers.filter((column) => !is(PART, column) && !is(QUANTITY, column));
  const isMixed = (currencyOf(profile)?.distinct ?? 0) > 1;
  const paid = bestOf(
    'amount',
    whole.filter((column) => is(AMOUNT, column) || is(TOTAL, column)),
    [
      ({ distinct }) => distinct > 1,
      (column) => !is(/sub ?total|\b(items|spent|orders)\b/, column),
      (column) => is(/\b(converted|base)\b/, column) === isMixed,
      (column) => is(/\b(grand|order) total/, column),
      (column) => !is(/\b(line ?item|line|item)\b/, column),
      (column) => is(AMOUNT, column),
      ({ name }) => !/\b(ex|excl|excluding|before)\b/.test(wordsOf(name)),
    ],
  );
  if (paid) return { column: paid };
  const price = bestOf(
    'amount',
    whole.filter((column) => is(PRICE, column)),
    [(column) => is(/price/, column)],
  );
  const quantity = numbers.find((column) => is(QUANTITY, column));
  if (!price || !quantity) return price && { column: price };
  const perPiece = await isPerPiece(profile, price, quantity);
  return perPiece === undefined ? undefined : { column: price, ...(perPiece && { quantity }) };
}
