import { expect, it } from 'vitest';
import { learnedSection } from '../../src/report/run-sections.js';

const markupOf = (rows) =>
  learnedSection({ learned: [{ title: 'Tests', columns: ['column', 'p-value', 'remark'], rows }] }).markup;

it('shows a p-value that underflows as a bound, among the numbers', () => {
  const markup = markupOf([
    ['debt', 0, ''],
    ['age', 0.0123456, ''],
  ]);
  expect(markup).toMatch(/class="number"[^>]*>(&lt;|&#60;)0\.001</);
  expect(markup).toContain('>0.012<');
});

it('shows a column of remarks only if it has one', () => {
  expect(markupOf([['debt', 0.5, '']])).not.toContain('remark');
  expect(markupOf([['debt', 0.5, 'wrong sign']])).toContain('remark');
});
