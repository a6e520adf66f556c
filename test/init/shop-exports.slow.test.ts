import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { initExperiment } from '../../src/init/index.js';
import { createRandom } from '../../src/numeric/random.js';
import { runOne, timeAt } from '../support/events.js';
import { scratch, testContext } from '../support/index.js';
import { toCsv } from '../support/rows.js';

const random = createRandom(3, 'shop');
const orders = Array.from({ length: 300 }, (_, number) => {
  const lines = Array.from({ length: 1 + random.below(3) }, () => ({
    pieces: 1 + random.below(3),
    price: [7, 11, 19, 31][random.below(4)],
  }));
  const total = lines.reduce((sum, { pieces, price }) => sum + pieces * price, 0);
  const who = random.below(120);
  return {
    number,
    who,
    email: `b${who}@example.com`,
    at: timeAt(number + 0.5),
    later: timeAt(number + 2),
    lines,
    total,
  };
});
const byLine = (row) => orders.flatMap((order) => order.lines.map((line, at) => row({ ...order, ...line }, at)));

const shopify = (isRepeated) =>
  byLine(({ number, email, at, later, total, pieces, price }, line) => {
    const once = (value) => (isRepeated || line === 0 ? value : '');
    return {
      Name: `#${1001 + number}`,
      Email: email,
      'Financial Status': once('paid'),
      'Paid at': once(at),
      'Fulfilled at': once(later),
      Subtotal: once(total - 2),
      Total: once(total),
      'Discount Amount': once(number % 2),
      'Created at': at,
      'Lineitem quantity': pieces,
      'Lineitem price': price,
      'Refunded Amount': once(0),
    };
  });
const charge = ({ number, who, email, at, total }, status) => ({
  id: `ch_${status}${number}`,
  'Created date (UTC)': at,
  Amount: total,
  'Amount Refunded': 0,
  Currency: 'usd',
  'Converted Amount': total,
  Status: status,
  'Customer ID': `cus_${who}`,
  'Customer Email': email,
});
const EXPORTS = {
  Shopify: shopify(false),
  'Shopify, with the total on every line': shopify(true),
  'WooCommerce, where guests are customer 0': byLine(({ number, who, email, at, total, pieces, price }) => ({
    'Order Number': number,
    'Order Date': at,
    'Customer User Id': who % 8 ? who : 0,
    'Email (Billing)': email,
    'Order Subtotal Amount': total - 2,
    'Order Total Amount': total,
    'Order Total Tax Amount': number % 3,
    Quantity: pieces,
    'Item Cost': price,
  })),
  Olist: orders.map(({ number, who, at, later, total }) => ({
    order_id: `o${number}`,
    customer_id: `c${number}`,
    order_purchase_timestamp: at,
    order_delivered_customer_date: later,
    customer_unique_id: `u${who}`,
    customer_zip_code_prefix: who % 50,
    payment_value: total,
  })),
  'Stripe, with failed charges': orders.flatMap((order) =>
    (order.number % 9 ? ['Paid'] : ['Failed', 'Paid']).map((status) => charge(order, status)),
  ),
  'Amazon, whose price is that of the line': byLine(({ number, email, at, pieces, price }) => ({
    'order-id': `114-${number}`,
    'purchase-date': at,
    'payments-date': at,
    'buyer-email': email,
    'quantity-purchased': pieces,
    'item-price': pieces * price,
    'shipping-price': 2,
  })),
  'invoice lines, whose price is that of a piece': byLine(({ number, who, at, pieces, price }) => ({
    Invoice: number,
    Quantity: pieces,
    InvoiceDate: at,
    Price: price,
    'Customer ID': who,
  })),
};

async function init(rows, task) {
  const dir = scratch({ 'orders.csv': toCsv(rows) });
  const context = testContext();
  const { file, text } = await initExperiment(
    { path: join(dir, 'orders.csv') },
    { task, output: join(dir, 'e.yaml') },
    context,
  );
  return { file, config: parse(text), codes: context.journal.findings.map(({ code }) => code) };
}

it.each(Object.keys(EXPORTS))('counts each customer, order and amount once: %s', async (name) => {
  const { file, codes } = await init(EXPORTS[name], 'rfm');
  const customers = (await runOne(file)).table('assignments');
  const sum = (rows, key) => rows.reduce((total, row) => total + row[key], 0);
  expect([customers.length, sum(customers, 'frequency'), sum(customers, 'monetary'), codes]).toEqual([
    new Set(orders.map(({ who }) => who)).size,
    orders.length,
    sum(orders, 'total'),
    [],
  ]);
});

it('keeps what is filled in later from a model of spending, which predicts no amount below 0', async () => {
  const { config } = await init(EXPORTS.Shopify, 'spend');
  expect(config.prep[0].drop).toEqual(['Financial Status', 'Paid at', 'Fulfilled at', 'Refunded Amount', 'Name']);
  expect([config.limits, config.grid.model[1].lossType]).toEqual([{ min: 0 }, 'poisson']);
});

it('says when no customer comes back, and when currencies are mixed', async () => {
  const once = EXPORTS.Olist.map(({ customer_unique_id: _, ...row }, at) => ({
    ...row,
    currency: at % 2 ? 'EUR' : 'JPY',
  }));
  await expect(init(once, 'churn')).rejects.toThrow('None of the 300 customers in "customer_id" has a second order');
  expect((await init(once, 'rfm')).codes).toEqual(['init.mixed-currencies', 'init.few-repeat-customers']);
});

it('takes no cut-off from a mistyped year', async () => {
  const typo = { ...EXPORTS.Olist[0], order_purchase_timestamp: timeAt(650) };
  const [clean, mistyped] = [await init(EXPORTS.Olist, 'churn'), await init([...EXPORTS.Olist, typo], 'churn')];
  expect([mistyped.config.prep, mistyped.codes]).toEqual([clean.config.prep, ['init.stray-times']]);
});
