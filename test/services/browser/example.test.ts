// Uses the example page in Chromium. With ASSAY_SCREENSHOTS=FOLDER, pictures of it are kept there.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { crossValidate, loadModel } from '../../../src/index.js';
import { customers } from '../../browser/cases.mjs';
import { describeRealData, projectRoot, realData } from '../../support/index.js';
import { launch, open, serve, viteBuild } from './site.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join()).join('\r\n');
let [folder, site, browser] = [];

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'assay-example-'));
  expect(await viteBuild(join(projectRoot, 'examples/browser'), folder)).toEqual([]);
  [site, browser] = [await serve(folder), await launch()];
});

afterAll(async () => {
  await browser?.close();
  site?.close();
  rmSync(folder, { recursive: true, force: true });
});

async function visit(options) {
  const { page, events } = await open(browser, site.url, { viewport: { width: 1000, height: 700 }, ...options });
  onTestFinished(async () => {
    await page.close();
    expect(events).toEqual([]);
  });
  return page;
}

async function drop(page, content) {
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], 'customers.csv'));
      return transfer;
    },
    [...Buffer.from(content)],
  );
  await page.dispatchEvent('h1', 'drop', { dataTransfer });
}

async function train(page) {
  await page.getByRole('button', { name: 'Train' }).click();
  await page.locator('#result:visible, #error:not(:empty)').waitFor({ timeout: 200_000 });
}

const cellsOf = (page, metric) => page.getByRole('row', { name: metric }).getByRole('cell').allTextContents();
const focused = (page) => page.evaluate(() => document.activeElement.id);

async function picture(page, name) {
  const { ASSAY_SCREENSHOTS } = process.env;
  if (ASSAY_SCREENSHOTS)
    await page.screenshot({ path: join(ASSAY_SCREENSHOTS, `example-${name}.png`), fullPage: true });
}

it("shows Node's figures for a dropped file, and gives a model that keeps codes as text", async () => {
  const rows = customers(400).map(({ debt, income, postcode, late }) => ({ debt, income, postcode, late: `${late}` }));
  const page = await visit();
  await drop(page, csvOf(rows));
  await train(page);
  const { metrics, intervals, model } = await crossValidate(rows, { task: 'classification', label: 'late' });
  const [auc, low, high] = [metrics.auc, intervals.auc.low, intervals.auc.high].map((value) => value.toFixed(3));
  expect(await cellsOf(page, 'AUC')).toEqual([auc, `${low} to ${high}`, '0.500']);

  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download the model').click()]);
  expect(download.suggestedFilename()).toBe('customers.assay');
  const downloaded = await loadModel(readFileSync(await download.path()));
  expect(downloaded.info.columns).toContainEqual(expect.objectContaining({ name: 'postcode', type: 'text' }));
  expect(await downloaded.predict(rows)).toEqual(await model.predict(rows));
});

it('works by keyboard alone', async () => {
  const page = await visit();
  // The system's dialog is kept shut, because a test cannot close it.
  await page.locator('#file').evaluate((input) => {
    input.onclick = (event) => {
      event.preventDefault();
      input.dataset.opened = 'yes';
    };
  });
  await picture(page, 'start');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  expect(await page.locator('#file').getAttribute('data-opened')).toBe('yes');
  for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
  await page.locator('#label:focus').waitFor();
  for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await page.locator('#result-title:focus').waitFor();
  expect(Number((await cellsOf(page, 'AUC'))[0])).toBeGreaterThan(0.7);
  expect(await page.locator('#findings li:is(.warning, .serious)').count()).toBe(0);
  await page.keyboard.press('Tab');
  expect(await focused(page)).toBe('download');
  await picture(page, 'result');
});

it('shows progress, stops, and trains again', async () => {
  const page = await visit();
  await page.getByText('Try generated loans').click();
  await page.getByLabel('Column to predict').selectOption('income');
  await page.getByLabel('Method').selectOption('auto');
  await page.getByRole('button', { name: 'Train' }).click();
  await page.locator('#step:not(:empty)').waitFor();
  await picture(page, 'training');
  await page.keyboard.press('Enter');
  await page.getByText('Stopped.').waitFor();
  expect(await focused(page)).toBe('train');
  await page.getByLabel('Method').selectOption('linear');
  await train(page);
  expect(await cellsOf(page, 'RMSE')).toHaveLength(3);
});

it("warns of a leak, shows the file's text as text, and fits a phone", async () => {
  const rows = customers(300).map(({ debt, joined, late }) => ({
    debt,
    joined: joined.toISOString().slice(0, 10),
    [MARKUP]: late ? 3 : 0,
    late: Number(late),
  }));
  const page = await visit({ viewport: { width: 375, height: 700 }, colorScheme: 'dark' });
  await drop(page, csvOf(rows));
  await train(page);
  expect(await page.locator('#findings .serious').first().textContent()).toContain(MARKUP);
  await page.locator('summary').click();
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await picture(page, 'phone');

  await page.getByRole('checkbox', { name: MARKUP }).uncheck();
  await train(page);
  expect(await page.locator('#findings').textContent()).not.toContain(MARKUP);
});

it.each([
  ['', 'needs a row of column names'],
  ['a\n1\n2', 'only one column'],
  ['a,b\n1,2\n3', 'Row 3 should have 2 values, and has 1'],
  ['a,a\n1,2', 'Two columns are named "a"'],
  ['a,b\n1,"2\n3,4', 'Row 2 has a quotation mark'],
  [Buffer.from('a,b\n1,Zürich', 'latin1'), 'UTF-8'],
])('says what is wrong with the file %j', async (content, message) => {
  const page = await visit();
  await drop(page, content);
  expect(await page.locator('#error:not(:empty)').textContent()).toContain(message);
  expect(await page.locator('#form').isHidden()).toBe(true);
});

it("shows Assay's error when the label cannot be learned", async () => {
  const rows = customers(50).map(({ debt }) => ({ debt, late: 'no' }));
  const { message } = await crossValidate(rows, { task: 'classification', label: 'late' }).catch((error) => error);
  const page = await visit();
  await drop(page, csvOf(rows));
  await train(page);
  expect(await page.getByRole('alert').textContent()).toContain(message);
  await picture(page, 'error');
});

describeRealData('the real loans', () => {
  it('train as they are', async () => {
    const page = await visit();
    await page.locator('#file').setInputFiles(realData('loans/train_public.csv'));
    await train(page);
    await page.locator('summary').click();
    await picture(page, 'loans');
    expect(Number((await cellsOf(page, 'AUC'))[0])).toBeGreaterThan(0.86);
  });
});
