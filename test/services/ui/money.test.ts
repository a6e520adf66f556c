import { expect, it } from 'vitest';
import { runExperiment } from '../../../src/index.js';
import { total } from '../../support/credit.js';
import { BY_ROW, lending, loans } from '../../support/money.js';
import { eventually, MARKUP, overflowOf, PHONE, runBrowser } from './browser.js';

const rows = loans(600);
const runs = {};
const site = runBrowser(async (dir) => {
  const store = async (name, keys) => {
    [runs[name]] = (await runExperiment(lending(rows, { name, ...keys }), { dir })).runs;
  };
  await store('byRow', { threshold: BY_ROW, grades: { [MARKUP]: 0.3, B: 1 }, evaluate: { amount: 'exposure' } });
  await store('derived', {
    prep: [{ type: 'derive', columns: { loss: 'exposure / 2' } }],
    ignore: ['exposure', 'margin', 'bureau', 'channel', 'loss'],
    threshold: { cost: { falsePositive: 100, falseNegative: 'loss' } },
  });
  await store('unsplit', { threshold: BY_ROW, split: 'none' });
  await store('points', { model: 'scorecard', threshold: { points: 530 }, calibration: 'isotonic' });
});
const textOf = (page, selector) => () => page.locator(selector).first().innerText();

it('shows no single threshold for costs by row, and prices any threshold by those costs', async () => {
  const heldOut = (await runs.byRow.table('predictions')).map((row) => ({ ...rows[row.id], ...row }));
  const costOf = (flags) =>
    `${total(heldOut.map((row) => (flags(row) ? (1 - row.bad) * row.margin : row.bad * row.exposure))).toLocaleString('en')} in all`;
  const page = await site.open(`/runs/${runs.byRow.id}/threshold`, PHONE);
  await eventually(textOf(page, '.rates')).toContain(costOf(({ prediction }) => prediction));
  expect(await page.locator('#threshold').inputValue()).toBe('');
  expect(await page.locator('.command, #falsePositive').count()).toBe(0);
  expect(await textOf(page, 'main')()).not.toContain('only rank');
  expect(await overflowOf(page)).toBe(0);
  await page.locator('#threshold').fill('0.31234');
  await eventually(textOf(page, '.rates')).toContain(costOf(({ probability }) => probability > 0.31234));
  await page.getByRole('button', { name: 'The cheapest' }).click();
  const least = Math.min(...(await runs.byRow.table('approvals')).map(({ cost }) => cost));
  await eventually(textOf(page, '.rates')).toContain(`${least.toLocaleString('en')} in all`);
});

it('gives a grade and an expected loss, and lets a cost change the decision', async () => {
  const page = await site.open(`/runs/${runs.byRow.id}/what-if`);
  const figure = (name) => () => page.locator('.rates div', { hasText: name }).locator('b').innerText();
  await eventually(figure('Grade')).toBe(MARKUP);
  const exposures = (await runs.byRow.table('predictions')).map(({ id }) => rows[id].exposure).sort((a, b) => a - b);
  const exposure = page.getByLabel('exposure', { exact: true });
  expect(await exposure.inputValue()).toBe(String(exposures[59]));
  await exposure.fill('100');
  await eventually(figure('Predicted bad')).toBe('0');
  const probability = Number.parseFloat(await figure('Probability')());
  await eventually(async () => Number(await figure('Expected loss')())).toBeCloseTo(probability, 0);
  await exposure.fill('1000000');
  await eventually(figure('Predicted bad')).toBe('1');
  await exposure.fill('');
  await eventually(textOf(page, '.result')).toContain('The cost "exposure" must be a number');
});

it.each(['derived', 'unsplit'])('starts with a row that can be decided: %s', async (name) => {
  const page = await site.open(`/runs/${runs[name].id}/what-if`);
  await eventually(textOf(page, '.result')).toMatch(/for the starting row.*when its probability p makes/s);
});

it('speaks of a cut-off in points as it was given', async () => {
  await eventually(textOf(await site.open(`/runs/${runs.points.id}/what-if`), '.result')).toContain('below 530 points');
  const page = await site.open(`/runs/${runs.points.id}/threshold`);
  await eventually(textOf(page, '.points')).toContain('below 530 points');
  expect(await textOf(page, 'main')()).not.toContain('trained again, and chose');
});
