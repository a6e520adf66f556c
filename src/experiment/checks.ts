// Runs the checks of one run, phase by phase: the task's built-in ones, and then those of plug-ins.

import { commonFinding } from '../core/common-findings.js';
import { raise } from '../core/context.js';
import { AssayError, isInputFault, messageOf, suggest, throwIfAborted } from '../core/errors.js';
import type { RaisedFinding } from '../core/findings.js';
import type { Check, CheckFinding, CheckOutput, CheckPhase } from '../core/stage/check.js';
import type { StepConfig } from '../core/stage/declaration.js';
import { bareOneFindings } from '../core/stage/share-or-count.js';
import type { Step } from '../core/stage/stage.js';
import { validate } from '../core/validate.js';
import type { CheckSections } from '../runs/store/details.js';
import type { RunFacts } from './check-subject.js';
import type { CheckRunner, Experiment, Outcome, RunContext, Task } from './engine.js';
import { experimentFinding } from './findings.js';

/** The name under which a phase's seconds are recorded. */
const TIMED_AS: Record<CheckPhase, string> = { prepared: 'prep', split: 'split', fitted: 'evaluate' };

const suits = ({ tasks }: Check, { settings }: Experiment): boolean => tasks?.includes(settings.task) ?? true;

function unlistedStep(stage: Check): Step<Check> {
  const parsed = stage.options.safeParse({});
  if (parsed.success) return { stage, options: parsed.data, given: {}, path: ['checks'] };
  const option = parsed.error.issues[0].path.join('.') || 'OPTION';
  throw new AssayError('INVALID_EXPERIMENT', `The check "${stage.type}" needs the option "${option}".`, {
    hint: `Add "checks: [{ type: ${stage.type}, ${option}: … }]" to the experiment.`,
  });
}

/** The checks that suit the task, with their options. A check that `checks` lists twice runs twice. */
export function checkSteps(experiment: Experiment, builtIn: readonly Check[] = []): Step<Check>[] {
  const all = [...builtIn, ...experiment.registry.checks];
  const types = all.map(({ type }) => type);
  const repeated = types.find((type, at) => types.indexOf(type) < at);
  if (repeated !== undefined) {
    throw new AssayError('INVALID_EXPERIMENT', `Two checks are named "${repeated}".`, {
      hint: 'Give the plug-in a type of its own.',
    });
  }
  const listed = (experiment.settings.checks ?? []).map(({ type, ...given }: StepConfig, at): Step<Check> => {
    const [stage, path] = [all[types.indexOf(type)], ['checks', at]];
    if (stage) return { stage, options: validate(stage.options, given, path), given, path };
    throw new AssayError('INVALID_EXPERIMENT', `Unknown check "${type}".`, {
      path: [...path, 'type'],
      hint: `${suggest(type, types)} A check of your own also needs its file under "plugins", or --plugin FILE.`,
    });
  });
  return all
    .filter((check) => suits(check, experiment))
    .flatMap((check) => {
      const own = listed.filter(({ stage }) => stage === check);
      return own.length > 0 ? own : unlistedStep(check);
    });
}

/** Fills in what the finding leaves to the declaration of its code. */
export function completed({ findings: kinds }: Check, finding: CheckFinding): RaisedFinding {
  const kind = kinds[finding.code];
  const { severity = kind?.severity ?? 'warning', hint = kind?.hint, columns = [], ...rest } = finding;
  return { ...rest, severity, ...(hint && { hint }), columns: [...columns] };
}

async function namingTheCheck<T>({ type }: Check, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    const known = cause instanceof AssayError ? cause : undefined;
    // Cancelled work and a lost cluster are not the check's fault.
    if (known && !isInputFault(known)) throw cause;
    throw new AssayError(known?.code ?? 'INVALID_EXPERIMENT', `The check "${type}" failed: ${messageOf(cause)}`, {
      hint: known?.hint ?? 'Correct the check, or run without its plug-in.',
      cause,
    });
  }
}

class RunChecks implements CheckRunner {
  readonly described: CheckSections[] = [];
  private readonly steps: Step<Check>[];
  private readonly done = new Set<Step<Check>>();

  constructor(
    private readonly runContext: RunContext,
    private readonly builtIn: readonly Check[] = [],
  ) {
    this.steps = checkSteps(runContext.experiment, builtIn);
  }

  async run(phase: CheckPhase, subject: RunFacts): Promise<CheckOutput[]> {
    const { context, timed } = this.runContext;
    const outputs: CheckOutput[] = [];
    for (const step of this.steps.filter(({ stage }) => stage.phase === phase)) {
      throwIfAborted(context.signal);
      const { stage: check } = step;
      const isBuiltIn = this.builtIn.includes(check);
      // A plug-in's `split` check is promised training and test rows.
      if (!isBuiltIn && phase === 'split' && !subject.partitions?.length) continue;
      const output = await timed(TIMED_AS[phase], () =>
        isBuiltIn ? this.runBuiltIn(step, subject) : this.runPlugin(step, subject),
      );
      raise(context, ...(output.findings ?? []).map((finding) => completed(check, finding)));
      outputs.push(output);
      this.done.add(step);
    }
    return outputs;
  }

  private async runBuiltIn({ stage: check, options }: Step<Check>, subject: RunFacts): Promise<CheckOutput> {
    const output = ((await check.run(subject as never, options)) ?? {}) as CheckOutput;
    const sections = output.result === undefined ? undefined : check.describe?.(output.result);
    if (sections?.length) this.described.push({ check: check.type, sections });
    return output;
  }

  /** A plug-in gets the public subject alone, and what it returns is validated. */
  private async runPlugin({ stage: check, options }: Step<Check>, facts: RunFacts): Promise<CheckOutput> {
    const [{ publicSubject }, { parseOutput, parseSections }] = await Promise.all([
      import('./check-subject.js'),
      import('./check-output.js'),
    ]);
    const subject = await publicSubject(this.runContext, facts);
    const output = parseOutput(check.type, await namingTheCheck(check, () => check.run(subject as never, options)));
    const { result } = output;
    const given = result === undefined ? [] : await namingTheCheck(check, () => check.describe?.(result));
    const sections = parseSections(check.type, given);
    if (sections.length > 0) this.described.push({ check: check.type, sections });
    return output;
  }

  /** A check that did not run must not look as if it had passed. */
  reportSkipped(): void {
    const { context, experiment } = this.runContext;
    const { task, checks: listed = [] } = experiment.settings;
    for (const { stage } of this.steps.filter((step) => !this.done.has(step) && !this.builtIn.includes(step.stage))) {
      const message = `The check "${stage.type}" did not run. Its phase is "${stage.phase}", and this ${task} does not split its rows into training and test rows. Give the check another phase, or list its tasks.`;
      raise(context, experimentFinding('plugin.check-skipped', message, { subject: stage.type }));
    }
    for (const { type } of listed.filter(({ type }) => !this.steps.some(({ stage }) => stage.type === type))) {
      const message = `The check "${type}" is listed under checks, but did not run: its tasks do not include ${task}.`;
      raise(context, commonFinding('option.no-effect', message, { subject: `checks.${type}` }));
    }
  }
}

/** Runs the task and its checks. A task with no built-in checks has the phases `prepared` and `fitted`, around it. */
export async function runWithChecks(task: Task, run: RunContext): Promise<Outcome> {
  const { model, features, tune } = run.experiment.settings;
  raise(run.context, ...bareOneFindings({ model, features, tune }));
  const checks = new RunChecks(run, task.checks);
  if (!task.checks) await checks.run('prepared', {});
  const outcome = await task.run(run, checks);
  if (!task.checks) await checks.run('fitted', { metrics: outcome.metrics });
  checks.reportSkipped();
  const { described } = checks;
  return described.length > 0 ? { ...outcome, details: { ...outcome.details, checks: described } } : outcome;
}
