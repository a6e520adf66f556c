import { expect, it } from 'vitest';
import { Journal, raise } from '../../src/core/context.js';
import { Digest, withCallSites } from '../../src/forecasting/digest.js';
import { forecastFinding } from '../../src/forecasting/findings.js';

/** Calls `report` with the notes of each of 13 series, of two labels. */
function digestOf(report, isMany = true) {
  const journal = new Journal();
  const digest = new Digest(journal, isMany);
  for (let store = 0; store < 13; store++) {
    const label = store % 2 ? 'returns' : 'sales';
    const name = `${label} of store ${store}`;
    report(withCallSites(digest.about(name, label)), name, store);
  }
  digest.finish();
  return journal;
}

it('gives one finding for one code, whatever its messages say, also where each series is its subject', () => {
  const { findings } = digestOf((notes, subject, store) =>
    raise(notes, forecastFinding('forecast.often-zero', store ? 'Other words.' : 'It is often 0.', { subject })),
  );
  expect(findings).toMatchObject([
    {
      code: 'forecast.often-zero',
      message: 'It is often 0. 12 other series have the same problem.',
      columns: ['sales', 'returns'],
    },
  ]);
});

it('keeps apart findings with the same message but another code or subject', () => {
  const { findings } = digestOf((notes) => {
    raise(notes, forecastFinding('forecast.missing-steps', 'Odd.'));
    for (const column of ['price', 'promo'])
      raise(notes, forecastFinding('forecast.blank-regressor', 'Odd.', { columns: [column], subject: column }));
  });
  expect(findings.map(({ columns }) => columns)).toEqual([['sales', 'returns'], ['price'], ['promo']]);
});

it("gives the label in place of a series' name, in findings and in counts", () => {
  const { findings, counts } = digestOf((notes, name, store) => {
    if (store === 2 || store === 4) notes.warn('Stale.', { code: 'acme.stale', severity: 'serious', columns: [name] });
    notes.count({ step: 'calendar', what: 'days', column: name, count: 1 });
  });
  expect(findings).toMatchObject([
    { severity: 'serious', message: 'Stale. 1 other series has the same problem.', columns: ['sales'] },
  ]);
  expect(counts).toMatchObject([
    { column: 'sales', count: 7 },
    { column: 'returns', count: 6 },
  ]);
});

it('merges bare warnings by the place that raised them, also through a helper', () => {
  const { warnings } = digestOf((notes, name, store) => {
    const say = (text) => notes.warn(`${name} is ${text}.`);
    say('short');
    if (store === 12) say('odd');
    [`${name} is flat.`].forEach(notes.warn);
  });
  expect(warnings).toEqual([
    'sales of store 0 is short. 12 other series have the same problem.',
    'sales of store 0 is flat. 12 other series have the same problem.',
    'sales of store 12 is odd.',
  ]);
});

it('keeps different bare warnings from one line apart, and bounds those whose figures differ', () => {
  const fromLoop = digestOf((notes, _, store) => {
    for (const text of store === 5 ? ['It is odd.'] : ['It is short.', 'Prices are stale.']) notes.warn(text);
  });
  expect(fromLoop.warnings).toEqual([
    'It is short. 11 other series have the same problem.',
    'Prices are stale. 11 other series have the same problem.',
    'It is odd.',
  ]);
  expect(digestOf((notes, _, store) => notes.warn(`It has ${store} gaps.`)).warnings).toEqual([
    'It has 0 gaps.',
    'It has 1 gaps.',
    'It has 2 gaps.',
    'It has 3 gaps. 9 other series have the same problem.',
  ]);
});

it('merges nothing where each label is one series', () => {
  expect(digestOf((notes, name) => notes.warn(`${name} is odd.`), false).findings).toHaveLength(13);
});
