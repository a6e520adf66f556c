import { z } from 'zod';
import { AssayError, explainError } from '../errors.js';
import { type FindingKind, type FindingKinds, isCode, SEVERITIES, type Severity } from '../findings.js';
import { TASK_NAMES, type TaskName } from '../task.js';
import { validate } from '../validate.js';
import type { CheckSubjects } from './check-subject.js';
import type { Awaitable, Declaration } from './declaration.js';
import type { Section } from './section.js';

/** When a check runs: after prep, after the split, or after the model has been fitted and measured. */
export const CHECK_PHASES = ['prepared', 'split', 'fitted'] as const;
export type CheckPhase = (typeof CHECK_PHASES)[number];

/** A finding as a check reports it. Its severity and its hint default to those declared for its code. */
export interface CheckFinding {
  /** `FAMILY.NAME`, such as `acme.stale-rates`. */
  code: string;
  message: string;
  /** Default, for a code that is not declared: `warning`. */
  severity?: Severity;
  hint?: string;
  columns?: readonly string[];
}

export interface CheckOutput<Result = unknown> {
  findings?: readonly CheckFinding[];
  /** What `describe` is given. */
  result?: Result;
}

/** Looks at a run, and reports what is wrong with it. It changes neither the data nor the model. */
export interface Check<Options extends z.ZodObject = z.ZodObject, Result = unknown, Subject = never>
  extends Declaration<'check', Options> {
  /** Left out: every task. */
  readonly tasks?: readonly TaskName[];
  readonly phase: CheckPhase;
  /** The codes that it can report, each with its severity, its meaning and what to do about it. */
  readonly findings: FindingKinds;
  /** It may return a list of findings alone, or nothing. */
  run(
    subject: Subject,
    options: z.output<Options>,
  ): Awaitable<CheckOutput<Result> | readonly CheckFinding[] | undefined>;
  /** The sections that the run's report shows. It is called only if `run` gave a result. */
  describe?(result: Result): readonly Section[];
}

/** A check as its author writes it. Only `type` and `run` are needed. */
export interface CheckDefinition<Options extends z.ZodObject, Result, Phase extends CheckPhase>
  extends Pick<Check<Options, Result, CheckSubjects[Phase]>, 'type' | 'tasks' | 'run' | 'describe'> {
  summary?: string;
  /** What an entry under the experiment's `checks` may set. */
  options?: Options;
  /** Default: `prepared`. */
  phase?: Phase;
  findings?: Readonly<Record<string, Partial<FindingKind>>>;
}

/** Parses what a check's author wrote or returned. A fault names the check, and not a key of the experiment. */
export function parseFromCheck<S extends z.ZodType>(schema: S, value: unknown, lead: string): z.output<S> {
  try {
    return validate(schema, value);
  } catch (error) {
    if (!(error instanceof AssayError)) throw error;
    const [fault] = explainError(error).split('\n');
    throw new AssayError('INVALID_ARGUMENT', `${lead}: ${fault}`, { hint: error.hint });
  }
}

export const codeSchema = (): z.ZodString =>
  z.string().refine(isCode, { error: ({ input }) => notACode(String(input)) });

const notACode = (text: string): string => `"${text}" is not a code. Write FAMILY.NAME, such as "acme.stale-rates".`;

// Built on first use, because every command loads this file.
const definitionSchema = () => {
  const method = z.custom((value) => typeof value === 'function', 'Expected a function.');
  const kind = z.strictObject({
    severity: z.enum(SEVERITIES).default('warning'),
    meaning: z.string().default(''),
    hint: z.string().default(''),
  });
  return z.strictObject({
    kind: z.literal('check').optional(),
    type: z.string().min(1),
    summary: z.string().default(''),
    options: z
      .custom((value) => typeof (value as z.ZodType)?.safeParse === 'function', 'Expected z.strictObject({ … }).')
      .default(z.strictObject({})),
    tasks: z.array(z.enum(TASK_NAMES)).min(1).optional(),
    phase: z.enum(CHECK_PHASES).default('prepared'),
    findings: z
      .record(z.string(), kind)
      .superRefine((kinds, context) => {
        for (const code of Object.keys(kinds)) if (!isCode(code)) context.addIssue(notACode(code));
      })
      .default({}),
    run: method,
    describe: method.optional(),
  });
};

/**
 * Declares a check of your own. Pass it as a plug-in, and it runs on every experiment of its `tasks`.
 *
 * @example
 * export default defineCheck({
 *   type: 'enough-rows',
 *   run({ rowCount }) {
 *     if (rowCount >= 1000) return [];
 *     return [{ code: 'acme.few-rows', severity: 'serious', message: `There are only ${rowCount} rows.` }];
 *   },
 * });
 */
export function defineCheck<
  Options extends z.ZodObject = z.ZodObject,
  Result = unknown,
  Phase extends CheckPhase = 'prepared',
  Name extends string = string,
>(
  check: CheckDefinition<Options, Result, Phase> & { readonly type: Name },
): Check<Options, Result, CheckSubjects[Phase]> & { readonly type: Name } {
  const lead = typeof check?.type === 'string' ? `The check "${check.type}" is not valid` : 'A check is not valid';
  return { ...parseFromCheck(definitionSchema(), check, lead), kind: 'check' } as Check<Options, Result, unknown> & {
    readonly type: Name;
  };
}
