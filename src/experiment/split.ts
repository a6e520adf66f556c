// The key `split`, in all its forms. A task's descriptor says which of them the task takes.

import { z } from 'zod';
import { AssayError, type KeyPath, suggest } from '../core/errors.js';
import { columnName } from '../core/validate.js';
import { type Condition, condition } from '../prep/condition.js';

const testShare = z.number().gt(0).lt(1).default(0.2).describe('The share of rows held out.');
export const MAX_FOLDS = 100;
export const folds = z.int().min(2).max(MAX_FOLDS);
const seed = z
  .int()
  .optional()
  .describe(
    "Seeds the choice of held-out rows and of inner folds, so that the experiment's `seed` changes only the model. Default: the experiment's `seed`.",
  );
const train = condition
  .optional()
  .describe(
    'Trains only on the rows that meet this condition, written as `where` is in a filter. The held-out rows stay the same.',
  );
const value = z.union([z.string().min(1), z.number(), z.boolean()]);

const splits = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('holdout'), test: testShare, seed, train }),
  z.strictObject({
    type: z.literal('kfold'),
    folds: folds.default(5).describe('The number of folds. For classification they are stratified.'),
    repeats: z
      .int()
      .min(1)
      .max(100)
      .default(1)
      .describe('How many times to cross-validate, each time with different folds.'),
    seed,
    train,
  }),
  z.strictObject({
    type: z.literal('group'),
    column: columnName.describe('Rows with the same value in this column are all trained on or all held out.'),
    test: testShare,
    folds: folds.optional().describe('Cross-validates with this many folds, instead of holding out one set of rows.'),
    seed,
    train,
  }),
  z.strictObject({
    type: z.literal('time'),
    column: columnName.describe('The latest rows by this column are held out.'),
    test: testShare,
    folds: folds.optional().describe('Tests on this many successive periods, each trained on all before it.'),
    from: z
      .union([z.string().min(1), z.number()])
      .optional()
      .describe(
        'Tests on the rows from this time on, instead of a share of the rows. With `folds`, the periods start here.',
      ),
    gap: z
      .number()
      .min(0)
      .max(36_500)
      .optional()
      .describe(
        "Trains only on rows that are at least this many days older than the tested rows. Inner folds do the same. Set it to the time that a label takes to become final. Default: the label's window after a snapshots stage, or else 0.",
      ),
    train,
  }),
  z.strictObject({
    type: z.literal('column'),
    column: columnName.describe('A column that says which part each row is in.'),
    test: z
      .union([value, z.array(value).min(1)])
      .optional()
      .describe(
        'The value, or the values, of the rows to hold out. Default: each value is a fold, in ascending order.',
      ),
    train,
  }),
  z.strictObject({
    type: z.literal('backtest'),
    origins: z
      .union([z.int().min(1), z.array(z.string()).min(1)])
      .optional()
      .describe('The time at which each backtest starts, or the number of backtests.'),
    step: z.int().min(1).optional().describe('Steps between origins. Default: the horizon.'),
  }),
  z.strictObject({ type: z.literal('none'), train }),
]);

export const splitSchema = z.union([
  z.enum(['holdout', 'kfold', 'backtest', 'none']).transform((type): Split => splits.parse({ type })),
  splits,
]);
export type Split = z.output<typeof splits>;

/** The seed that deals the rows into parts, both for the split and for inner folds. */
export const splitSeedOf = ({ split, seed }: { split?: Split; seed: number }): number =>
  (split && 'seed' in split ? split.seed : undefined) ?? seed;

export const trainConditionOf = ({ split }: { split?: Split }): Condition | undefined =>
  split && 'train' in split ? split.train : undefined;

/** Refuses a kind of split, or a key of one, that is of no use to the task. `allowed` are the types that the task takes. */
export function checkSplitKind(
  { type, seed, train }: Record<string, unknown>,
  task: string,
  allowed: readonly Split['type'][],
): void {
  const refuse = (message: string, path: KeyPath, hint: string): never => {
    throw new AssayError('INVALID_EXPERIMENT', message, { path: ['split', ...path], hint });
  };
  const form = splits.options.find(({ shape }) => shape.type.value === type);
  if (!form) {
    const name = typeof type === 'object' ? '' : String(type);
    refuse(name ? `Unknown type "${name}".` : 'Expected the name of a split.', ['type'], suggest(name, allowed));
  }
  if (!allowed.some((name) => name === type))
    refuse(`A ${task} cannot use the split "${type}".`, [], `Choose from: ${allowed.join(', ')}.`);
  if (train !== undefined && !allowed.includes('holdout'))
    refuse(`A ${task} cannot filter its training side.`, ['train'], 'Filter the rows in prep.');
  if (seed !== undefined && form && !('seed' in form.shape)) {
    const hint = 'Remove it. The "seed" at the top of the experiment seeds the model and any inner folds.';
    refuse(`The split "${type}" holds no rows out at random, so it has no seed.`, ['seed'], hint);
  }
}

/** The table `predictions` holds the held-out rows, so a run with no split has none. */
export const heldOutTables = (split: Split | undefined): string[] => (split?.type === 'none' ? [] : ['predictions']);

/** The splits that divide rows, as opposed to the steps of a series. */
export const ROW_SPLITS: readonly Split['type'][] = ['holdout', 'kfold', 'group', 'time', 'column', 'none'];
