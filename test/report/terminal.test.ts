import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatNumber, plainText, renderTable } from '../../src/report/terminal.js';

describe('formatNumber', () => {
  it.each([
    [350355070, '350355070'],
    [3846.000000000002, '3846'],
    [72582190.414, '72582190.41'],
    [0.869412, '0.8694'],
    [-0.00012345, '-0.000123'],
    [1.5e-9, '1.50e-9'],
    [-0, '0'],
    [Number.NaN, '–'],
    [null, '–'],
  ])('writes %s as %s', (value, text) => {
    expect(formatNumber(value)).toBe(text);
  });

  it('keeps an ordinary amount within half a percent, with no exponent', () => {
    fc.assert(
      fc.property(fc.double({ min: 1e-6, max: 1e18, noNaN: true }), (value) => {
        const text = formatNumber(value);
        expect(text).not.toContain('e');
        expect(Math.abs(Number(text) / value - 1)).toBeLessThan(0.0051);
      }),
      { seed: 1 },
    );
  });
});

describe('renderTable', () => {
  it('lines up Chinese text and decimal points', () => {
    const rows = [
      ['金融业', 1200.5],
      ['IT', 3.25],
      [null, null],
    ];
    expect(renderTable(['行业', 'sum'], rows).split('\n')).toEqual([
      '行业        sum',
      '──────  ───────',
      '金融业  1200.50',
      'IT         3.25',
      '–             –',
    ]);
  });

  it('spells out escape sequences and line breaks', () => {
    expect(plainText('a\u001b[2J\nb\u202e\u009b')).toBe('a\\u001b[2J\\nb\\u202e\\u009b');
    expect(renderTable(['x\u001b[0m'], [['one\ntwo']]).split('\n')).toEqual(['x\\u001b[0m', '──────────', 'one\\ntwo']);
  });
});
