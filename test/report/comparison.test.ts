import { expect, it } from 'vitest';
import { formatComparison } from '../../src/report/comparison.js';
import { renderComparison } from '../../src/report/comparison-page.js';
import { renderIndex } from '../../src/report/index-page.js';
import { compare } from '../../src/runs/compare/compare.js';
import { recordOf } from '../runs/made-up-runs.js';

const finding = (code, severity) => ({ code, severity, message: `About ${code}.`, columns: [] });
const runWith = (auc, findings = []) => ({
  ...recordOf({ metrics: { auc }, findings, evaluation: { folds: [{ auc: auc - 0.01 }, { auc: auc + 0.01 }] } }),
  folder: '/absent/reports/run',
  report: '/absent/reports/run/report.html',
});

it.each([
  [{ low: 0.7, high: 0.79 }, '0.750 ±0.050'],
  [{ low: 0.19, high: 0.99 }, '0.750 (0.190 to 0.990)'],
  [{ low: 0.75, high: 0.75 }, '0.750 ±0.000'],
])('prints the interval %o as %s', async (interval, text) => {
  const comparison = await compare([runWith(0.75)]);
  comparison.runs[0].intervals.auc = interval;
  expect(formatComparison(comparison)).toContain(text);
});

it('shows findings by severity wherever runs are listed', async () => {
  const shared = [finding('data.sentinel', 'warning'), finding('data.noted', 'info')];
  const runs = [runWith(0.99, [...shared, finding('leak.single-column', 'serious')]), runWith(0.7, shared)];
  const comparison = await compare(runs);
  expect(comparison.runs.map(({ findings }) => findings)).toEqual(runs.map(({ findings }) => findings));
  expect(comparison.runs[1].warnings).toEqual(['About data.sentinel.']);
  expect(formatComparison(comparison)).toContain(`${runs[0].id.slice(-6)} has a serious warning`);
  expect(renderIndex(runs, [])).toContain('1 serious warning, 1 warning<');

  const page = await renderComparison(comparison, runs, '/absent/reports', {});
  expect(page).toMatch(/class="serious findings".*&quot;: About leak.single-column.*class="warning findings"/s);
  expect(page.match(/<p>About data\.\w+/g)).toEqual(['<p>About data.sentinel']);
});
