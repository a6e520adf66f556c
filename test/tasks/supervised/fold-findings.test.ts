import fc from 'fast-check';
import { expect, it } from 'vitest';
import { mergedOverFolds } from '../../../src/tasks/supervised/fold-findings.js';

const finding = (columns, message = 'It is constant.') => ({
  code: 'data.test',
  severity: 'warning',
  message,
  columns,
});

it('adds the columns of later folds to the first finding that shares one', () => {
  const merged = mergedOverFolds([[finding(['a'])], [finding(['a', 'b'], 'Later.')], [finding(['c'], 'Other.')]]);
  expect(merged.map(({ message, columns }) => [message, columns])).toEqual([
    ['It is constant. This was found also in 1 of 2 folds, where it also affects b.', ['a', 'b']],
    ['Other. This was found in 1 of 2 folds.', ['c']],
  ]);
});

it('loses no column, and gives nothing new for a fold that repeats an earlier one', () => {
  const folds = fc.array(fc.array(fc.subarray(['a', 'b', 'c', 'd', 'e']).map((columns) => finding(columns))));
  const columnsOf = (findings) => new Set(findings.flatMap(({ columns }) => columns));
  const property = fc.property(folds, (fits) => {
    const merged = mergedOverFolds(fits);
    expect(columnsOf(merged)).toEqual(columnsOf(fits.flat()));
    expect(mergedOverFolds([...fits, ...fits])).toHaveLength(merged.length);
  });
  fc.assert(property, { seed: 1 });
});
