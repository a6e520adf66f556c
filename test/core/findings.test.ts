import { describe, expect, it } from 'vitest';
import { withAccepted } from '../../src/core/accept.js';
import { Journal, raise } from '../../src/core/context.js';
import { describeCounts } from '../../src/core/counts.js';
import { declareFindings } from '../../src/core/findings.js';

const finding = declareFindings({
  'leak.test': { severity: 'serious', meaning: 'A leak.', hint: 'Ignore it.' },
  'data.test': { severity: 'info', meaning: 'A note.', hint: 'Nothing.' },
});

describe('a journal', () => {
  it('keeps equal findings once, leaves notes out of warnings, and hides the data that it merges by', () => {
    const journal = new Journal();
    const leak = finding('leak.test', 'It leaks.', { columns: ['a'], subject: 'file', values: [1] });
    raise(journal, leak, leak, finding('data.test', 'All is well.'));
    expect(journal.findings).toEqual([
      { code: 'leak.test', severity: 'serious', message: 'It leaks.', hint: 'Ignore it.', columns: ['a'] },
      { code: 'data.test', severity: 'info', message: 'All is well.', hint: 'Nothing.', columns: [] },
    ]);
    expect(journal.warnings).toEqual(['It leaks.']);
  });

  it('takes what plug-ins say: a bare message, one from forEach, or one with a code', () => {
    const journal = new Journal();
    journal.warn('Bare.');
    ['First.', 'Second.'].forEach(journal.warn);
    journal.warn('Coded.', { code: 'acme.rates', severity: 'serious' });
    journal.warn('Odd.', { code: 'acme.odd', severity: 'fatal' });
    expect(journal.findings.map(({ code, severity }) => `${code} ${severity}`)).toEqual([
      ...Array(3).fill('plugin.warning warning'),
      'acme.rates serious',
      'acme.odd warning',
    ]);
    expect(journal.warnings).toEqual(['Bare.', 'First.', 'Second.', 'Coded.', 'Odd.']);
  });

  it('words a count of 1 by its own singular', () => {
    const journal = new Journal();
    const rows = { step: 'read', what: 'rows left out', one: 'row left out', count: 1 };
    for (const count of [rows, { ...rows, step: 'join' }, { ...rows, step: 'join' }]) journal.count(count);
    journal.count({ step: 'mine', what: 'things done', count: 1 });
    expect(describeCounts(journal.counts)).toEqual([
      'read: 1 row left out',
      'join: 2 rows left out',
      'mine: things done: 1',
    ]);
    expect(journal.counts[1]).not.toHaveProperty('one');
  });
});

it.for([
  [[{ code: 'leak.test' }], ['a', 'b'], 'info'],
  [[{ code: 'leak.other' }], ['a'], 'serious'],
  [[{ code: 'leak.test', columns: ['a', 'b'] }], ['a'], 'info'],
  [[{ code: 'leak.test', columns: ['a'] }], ['b'], 'serious'],
  [[{ code: 'leak.test', columns: ['a'] }], ['a', 'b'], 'serious'],
  [[{ code: 'leak.test', columns: ['a'] }], [], 'serious'],
  [['a', 'b'].map((name) => ({ code: 'leak.test', columns: [name] })), ['a', 'b'], 'info'],
])('accept %j leaves a finding on %j as %s', ([accept, columns, severity]) => {
  expect(withAccepted([finding('leak.test', 'It leaks.', { columns })], accept)[0].severity).toBe(severity);
});
