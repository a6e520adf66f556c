import { expect, test } from 'vitest';
import { parseSections } from '../../src/experiment/check-output.js';
import { checkSummaries } from '../../src/report/check-summaries.js';

test('prints the sentences and tables of each summary, with control characters escaped', () => {
  const table = { title: 'Groups', columns: ['name', 'rows'], rows: [['north', 40]] };
  const sections = parseSections('mine', [
    { title: 'Quiet', text: 'Only in the report.' },
    { title: 'Loud', summary: ['One\u001b[2J line.', table] },
  ]);
  expect(checkSummaries([{ check: 'mine', sections }])).toEqual([
    'One\\u001b[2J line.\nGroups\nname   rows\n─────  ────\nnorth    40',
  ]);
});
