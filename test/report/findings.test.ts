import { expect, it } from 'vitest';
import { byCode, findingBoxes, findingLine, routineLine } from '../../src/report/findings.js';

const finding = (code, severity, ...columns) => ({ code, severity, message: `About ${columns[0]}.`, columns });
const count = (step, what, count, keys = {}) => ({ step, what, count, ...keys });

it('gives each code one line, the serious ones last', () => {
  const findings = [
    finding('leak.one', 'serious', 'a'),
    finding('data.odd', 'warning', 'b'),
    finding('leak.one', 'serious', 'c'),
    finding('leak.one', 'serious', 'd'),
    finding('data.odd', 'warning', 'b'),
  ];
  expect(byCode(findings).map(findingLine)).toEqual([
    'Warning: About b. There is 1 more of this kind, which --verbose shows. [data.odd]',
    'Serious warning: About a. 2 other columns have the same problem: c, d. [leak.one]',
  ]);
});

it('sums up counts in one line, which names rows that were left out and adds no two steps up', () => {
  const filled = ['imputer', 'scaler', 'encoder'].map((step) => count(step, 'blanks filled', 5));
  const dropped = count('read', 'rows left out', 1200, { dropped: true });
  const accepted = { ...finding('leak.one', 'info', 'a'), accepted: true };
  expect([
    routineLine([], []),
    routineLine(filled.slice(1), []),
    routineLine([...filled, dropped], [accepted]),
  ]).toEqual([
    undefined,
    'Noted: 5 blanks filled (scaler); 5 blanks filled (encoder). --verbose shows the details.',
    'Noted: 1,200 rows left out; 3 other routine counts; 1 accepted finding. --verbose shows the details.',
  ]);
});

it('keeps the text of a finding as text in a page', () => {
  const [box] = findingBoxes([{ ...finding('leak.one', 'serious', '<img>'), hint: '<script>' }]);
  expect(box.markup).toMatch(/&lt;img&gt;.*&lt;script&gt;/);
});
