// The options that choose a loss, and their checks. All of it derives from the table of losses.
import { z } from 'zod';
import { AssayError, joinedWith } from '../../../core/errors.js';
import { extent } from '../../../numeric/stats.js';
import type { TreeTrainingRows } from '../binning/training-data.js';
import { type LossChoice, TREE_LOSSES } from './index.js';
import type { TreeLoss } from './loss.js';

type Declared = (typeof TREE_LOSSES)[number];
type Intersection<Union> = (Union extends unknown ? (all: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type LossTypeOption = z.ZodOptional<z.ZodEnum<{ [Name in Declared['name']]: Name }>>;
type LossShape = { lossType: LossTypeOption } & Intersection<ReturnType<NonNullable<Declared['options']>>>;
type LossOptions = z.output<z.ZodObject<LossShape>>;

const LOSSES: readonly TreeLoss[] = TREE_LOSSES;

/** Passing `z` itself would put all of zod into the browser's build. */
const BUILDERS = { number: z.number, int: z.int, boolean: z.boolean, enum: z.enum };

const optionsOf = (loss: TreeLoss): z.ZodRawShape => loss.options?.(BUILDERS) ?? {};

const OPTION_NAMES = LOSSES.map((loss) => Object.keys(optionsOf(loss)));

const namesOf = (losses: readonly TreeLoss[]): string[] => [...new Set(losses.map(({ name }) => name))];

/** `lossType` and the options of the losses that an estimator offers. */
export function lossOptions(isOffered: (loss: TreeLoss) => boolean = () => true): LossShape {
  const losses = LOSSES.filter(isOffered);
  const tasks = [...new Set(losses.map(({ link }) => link.task))];
  const defaults = tasks.map((task) => `\`${losses.find(({ link }) => link.task === task)?.name}\` for ${task}`);
  const summaries = new Set(losses.map(({ name, summary }) => `\`${name}\` ${summary}.`));
  const lossType = z
    .enum(namesOf(losses))
    .optional()
    .describe(`Default: ${defaults.join(', ')}. ${[...summaries].join(' ')}`);
  return Object.assign({ lossType }, ...losses.map(optionsOf));
}

/** MLlib's name for a value of `lossType`; undefined if MLlib has no such loss. */
export const sparkLossOf = (lossType: unknown): string | undefined =>
  LOSSES.find(({ name, sparkName }) => name === lossType && sparkName)?.sparkName;

const invalid = (option: string, message: string, hint: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { path: [option], hint });

function refuseOtherOptions(loss: TreeLoss, options: Record<string, unknown>): void {
  for (const option of new Set(OPTION_NAMES.flat())) {
    const takers = LOSSES.filter((_, at) => OPTION_NAMES[at].includes(option));
    if (options[option] === undefined || takers.includes(loss)) continue;
    const owners = namesOf(takers);
    const message = `${option} belongs to the loss ${joinedWith(
      'or',
      owners.map((name) => `"${name}"`),
    )}.`;
    throw invalid(option, message, `Add lossType: ${owners[0]}, or remove it.`);
  }
}

/**
 * Finds the loss that the options ask for, and checks that it suits the rows. `isOffered` is as for `lossOptions`.
 * Also returns the rows with the scale that the loss's link needs.
 */
export function chooseLoss(
  options: LossOptions,
  rows: TreeTrainingRows,
  isOffered: (loss: TreeLoss) => boolean = () => true,
): { choice: LossChoice; rows: TreeTrainingRows } {
  const { lossType } = options;
  const suitable = LOSSES.filter(({ link }) => link.suits(rows.classCount));
  const loss = lossType ? suitable.find(({ name }) => name === lossType) : suitable[0];
  if (!loss) {
    const message = `The loss "${lossType}" does not apply to ${suitable[0].link.task}.`;
    throw invalid(
      'lossType',
      message,
      `Use ${joinedWith('or', namesOf(suitable.filter(isOffered)))}, or leave it out.`,
    );
  }
  refuseOtherOptions(loss, options);
  const scale = loss.link.targetScale(rows);
  const params = loss.paramsOf?.(options, scale.spread);
  if (loss.checkLabels) {
    const [min, max] = extent(rows.labels);
    const needs = loss.checkLabels({ min, max }, params);
    if (needs) {
      throw new AssayError('INVALID_DATA', `The loss "${loss.name}" ${needs}, but the smallest label is ${min}.`, {
        path: ['lossType'],
        hint: `Filter those rows out in prep, or use ${suitable[0].name}.`,
      });
    }
  }
  return { choice: { position: LOSSES.indexOf(loss), params }, rows: { ...rows, ...scale } };
}

/** The loss of a model that was fitted with these options, for labels and scores in their own units. */
export function namedLoss(options: Record<string, unknown>, classCount: number): { loss: TreeLoss; params: unknown } {
  const suitable = LOSSES.filter(({ link }) => link.suits(classCount));
  const loss = suitable.find(({ name }) => name === options.lossType) ?? suitable[0];
  return { loss, params: loss.paramsOf?.(options, 1) };
}
