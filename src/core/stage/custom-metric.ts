import { z } from 'zod';
import { AssayError, explainError } from '../errors.js';
import { validate } from '../validate.js';
import type { Declaration } from './declaration.js';

const METRIC_TASKS = ['classification', 'regression'] as const;
export type MetricTask = (typeof METRIC_TASKS)[number];

/** The held-out rows, with one entry a row in each array. The arrays are copies, so a metric may sort or change them. */
export interface MetricRows<Column extends string = string> {
  /** The true values. Of two classes, 1 is the positive one and 0 the other. Of more, it is the position in `classes`. */
  readonly truth: number[];
  /** The predictions, in the same form as `truth`. They follow the experiment's `threshold`. */
  readonly predicted: number[];
  /** With two classes: the probability of the positive one. */
  readonly probability: number[];
  /** With any number of classes: `probabilities[row][k]` is the probability of `classes[k]`. */
  readonly probabilities: number[][];
  /** With two classes: the probability, or the margin of a model that gives none. It is higher for the positive class. */
  readonly score: number[];
  /** The experiment's `weight`. Without one, each row has 1. */
  readonly weights: number[];
  /** The columns that the metric lists under `columns`. A blank is NaN. */
  readonly columns: Readonly<Record<Column, number[]>>;
  /** The names of the classes. Of two, the positive one is second. Empty in a regression. */
  readonly classes: readonly string[];
}

/** A metric as its author writes it. Only `name`, `better` and `compute` are needed. */
export interface MetricDefinition<
  Name extends string = string,
  Task extends MetricTask = MetricTask,
  Column extends string = string,
> {
  /** What `metric`, `--require` and a run's `metrics` call it. */
  name: Name;
  /** Which way is better. */
  better: 'higher' | 'lower';
  /** Gives one number for these rows, or null where they leave the metric undefined. */
  compute(rows: MetricRows<Column>): number | null;
  /** What tables and reports call it. Default: its name. */
  label?: string;
  summary?: string;
  /** Default: both. */
  tasks?: readonly Task[];
  /** Numeric columns of the data, after prep, that `compute` reads. */
  columns?: readonly Column[];
  /** The values that it can take. Its intervals stay inside them. */
  range?: readonly [low: number, high: number];
  /** Set it to false if the metric rightly ignores weights, as the largest error does. */
  usesWeights?: boolean;
}

/** A metric of the user's own, as `defineMetric` returns it. */
export interface CustomMetric<Name extends string = string, Task extends MetricTask = MetricTask>
  extends Declaration<'metric', z.ZodObject> {
  readonly name: Name;
  readonly label: string;
  readonly tasks: readonly Task[];
  readonly better: 'higher' | 'lower';
  readonly columns: readonly string[];
  readonly range?: readonly [low: number, high: number];
  readonly usesWeights: boolean;
  compute(rows: MetricRows): number | null;
}

const FORM =
  "A metric is written as defineMetric({ name: 'profit', better: 'higher', compute: ({ truth, predicted, weights }) => number }).";

// Built on first use, because every command loads this file.
const definitionSchema = () =>
  z.strictObject({
    name: z
      .string()
      .regex(
        /^\p{L}[\p{L}\p{N}_-]*$/u,
        'Use letters, digits, "_" and "-", and start with a letter. "label" takes any text.',
      )
      .refine((name) => !(name in Object.prototype), 'Every JavaScript object has a key of that name. Choose another.'),
    better: z.enum(['higher', 'lower']),
    compute: z
      .custom<CustomMetric['compute']>((value) => typeof value === 'function', {
        error: 'Expected a function.',
        abort: true,
      })
      .refine(({ length }) => length <= 1, 'It takes one object, and not several arrays.')
      .refine(
        (compute) => compute.constructor.name !== 'AsyncFunction',
        'It cannot be async. Load what it needs before you define the metric.',
      ),
    label: z.string().min(1).optional(),
    summary: z.string().default(''),
    tasks: z
      .array(z.enum(METRIC_TASKS))
      .min(1)
      .default([...METRIC_TASKS]),
    columns: z.array(z.string().min(1)).default([]),
    range: z
      .custom<[number, number]>(
        (ends) =>
          Array.isArray(ends) && ends.length === 2 && ends.every((end) => typeof end === 'number') && ends[0] < ends[1],
        'Expected the lowest and the highest value, such as [0, 1] or [0, Infinity].',
      )
      .optional(),
    usesWeights: z.boolean().default(true),
  });

const asList = (value: unknown): unknown => (typeof value === 'string' ? [value] : value);

/** Accepts `type` and `task`, as stages and experiments write them, and drops the keys that `checkedMetric` adds. */
function normalised(given: Record<string, unknown>): Record<string, unknown> {
  const { kind, options, type, task, name = type, tasks = task, columns, ...rest } = given;
  const stray = kind === 'metric' || options === undefined ? {} : { options };
  return { ...rest, ...stray, name, tasks: asList(tasks), columns: asList(columns) };
}

/** Checks a metric's definition, and fills in its defaults. */
export function checkedMetric(given: unknown): CustomMetric {
  if (typeof given !== 'object' || given === null)
    throw new AssayError(
      'INVALID_ARGUMENT',
      'A metric of your own must be an object. A built-in one is given by its name, such as "auc".',
      { hint: FORM },
    );
  const definition = normalised(given as Record<string, unknown>);
  try {
    const { name, label = name, ...rest } = validate(definitionSchema(), definition);
    return { kind: 'metric', type: name, options: z.strictObject({}), name, label, ...rest };
  } catch (error) {
    if (!(error instanceof AssayError)) throw error;
    const lead = typeof definition.name === 'string' ? `The metric "${definition.name}"` : 'A metric';
    const [fault] = explainError(error).split('\n');
    throw new AssayError('INVALID_ARGUMENT', `${lead} is not valid: ${fault}`, {
      hint: error.hint ? `${error.hint} ${FORM}` : FORM,
    });
  }
}
