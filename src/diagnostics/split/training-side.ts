// A filter on the training side, or a split that the user made, can leave a model too little to learn from.

import { AssayError, counted, listOf } from '../../core/errors.js';
import type { RowSet } from '../../experiment/row-set.js';
import { trainConditionOf } from '../../experiment/split.js';
import { builtInCheck, type SplitRun } from '../check.js';

const quotedList = (values: readonly string[]): string => listOf(values.map((value) => `"${value}"`));

/** Counts the rows that the condition keeps from the saved model. */
async function countLeftOut({ run, data }: SplitRun, rows: RowSet): Promise<void> {
  const blank = await data.countUndecided(rows.unfiltered);
  const count = (what: string, one: string, number: number): void =>
    run.context.count({
      step: 'split.train',
      what: `rows ${what} left out of training`,
      one: `row ${one} left out of training`,
      dropped: true,
      count: number,
    });
  const failed = rows.unfiltered.rowCount - rows.rowCount - blank;
  count('that do not meet the condition', 'that does not meet the condition', failed);
  count('with a blank in the condition', 'with a blank in the condition', blank);
}

/** The classes that these rows lack. Throws if no model can be fitted to the rows. `which` follows "training rows". */
async function absentClasses({ data }: SplitRun, rows: RowSet, which: string): Promise<string[]> {
  const isFiltered = rows.rowCount < rows.unfiltered.rowCount;
  const refuse = (message: string): never => {
    throw new AssayError('TOO_FEW_ROWS', message, {
      path: ['split', isFiltered ? 'train' : 'column'],
      hint: isFiltered
        ? 'The condition says which rows to keep. Check its values, or loosen it.'
        : 'Give the training rows every class, or use a stratified split, such as kfold.',
    });
  };
  const all = `${counted(rows.unfiltered.rowCount, 'training row')}${which}`;
  if (isFiltered && rows.rowCount < 2)
    refuse(`The condition keeps ${rows.rowCount ? 'only 1' : 'none'} of the ${all}.`);
  const { classes } = data;
  if (!classes) return [];
  const counts = await data.countClasses(rows);
  const present = classes.filter((_, k) => counts[k] > 0);
  if (present.length > 1) return classes.filter((_, k) => counts[k] === 0);
  return refuse(
    isFiltered
      ? `Of the ${all}, the condition keeps only rows of the class "${present[0]}".`
      : `Only the class "${present[0]}" is among the ${all}.`,
  );
}

export const trainingSide = builtInCheck({
  type: 'training-side',
  summary: 'Checks the rows that `split.train`, or a split by column, leaves to train on.',
  phase: 'split',
  findings: {
    'split.untrained-class': {
      severity: 'warning',
      meaning:
        'No training row has some class, because of `split.train` or a split by column. The model cannot learn that class, so it gets every such row wrong.',
      hint: 'If those rows are not to be scored either, filter them out in prep. Otherwise keep some of them in training.',
    },
    'split.test-not-named': {
      severity: 'warning',
      meaning:
        'The column of the split marks some rows as training rows, but the split has no `test`. Each value is then a fold, so one model trains on the test rows.',
      hint: 'Name the value to hold out, as in `split: { type: column, column: part, test: test }`.',
    },
  },
  async run(subject) {
    const { run, data, columns, partitions } = subject;
    const condition = trainConditionOf(run.experiment.settings);
    const { heldOutValues } = data;
    if (condition === undefined && !heldOutValues) return undefined;
    const isSingle = partitions.length === 1;
    const saved = isSingle ? partitions[0].train : data.training;
    const absent = new Set(await absentClasses(subject, saved, ''));
    const where = absent.size ? '' : ' in some folds';
    for (const [at, { train }] of isSingle ? [] : partitions.entries()) {
      const value = heldOutValues ? `, which holds out "${heldOutValues[at][0]}"` : '';
      for (const name of await absentClasses(subject, train, ` of fold ${at + 1}${value}`)) absent.add(name);
    }
    const findings = [];
    if (absent.size) {
      const message = `No training row${where} has the class ${quotedList([...absent])}, so the model cannot learn it, and gets such rows wrong. If they are not to be scored either, filter them out in prep.`;
      findings.push({ code: 'split.untrained-class' as const, message, columns: [columns.label.name] });
    }
    const values = isSingle ? [] : (heldOutValues?.flat() ?? []);
    const others = values.filter((value) => !/^train(ing)?$/i.test(value));
    if (columns.splitBy && others.length < values.length) {
      const message = `Each value of "${columns.splitBy.name}" is a fold, so some models train on the rows marked ${quotedList(others)}, and so does the saved one. To hold those rows out, name them under \`split.test\`.`;
      findings.push({ code: 'split.test-not-named' as const, message, columns: [columns.splitBy.name] });
    }
    if (condition === undefined) return { findings };
    await countLeftOut(subject, saved);
    const written = typeof condition === 'string' ? condition : JSON.stringify(condition);
    const kept = `keeps ${counted(saved.rowCount, 'row')} of ${counted(saved.unfiltered.rowCount, 'training row')}`;
    return { findings, adds: { steps: [`split.train (${written}) ${kept}`] } };
  },
});
