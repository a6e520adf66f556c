// What `evaluateModel` and `importScores` both take and give.
import { type Context, Journal } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import type { Registry } from '../../core/stage/registry.js';
import type { Plugin } from '../../core/stage/stage.js';
import { Timings } from '../../experiment/prepared-data.js';
import type { ChoiceListener } from '../../runs/store/chosen-run.js';
import { RunStore } from '../../runs/store/store.js';
import { builtInStages } from '../../stages/built-in.js';
import { createContext, type WorkOptions } from '../context.js';
import { checkFailOn, type FailOnOptions } from '../fail-on.js';

export interface JudgingOptions extends WorkOptions, FailOnOptions, ChoiceListener {
  /** Where `models/` and `reports/` are. Default: the current folder. */
  dir?: string;
  /** Columns whose values are segments, beside those of the experiment's `evaluate.by`. */
  by?: string | readonly string[];
  /** A few words that are kept with the run. */
  note?: string;
  /** The stages and metrics of your own that the run had. */
  plugins?: readonly Plugin[];
}

export interface Workplace {
  options: JudgingOptions;
  store: RunStore;
  registry: Registry;
  plugins: readonly Plugin[];
  /** Everything that `context` hears becomes part of the stored run. */
  journal: Journal;
  context: Context;
  timings: Timings;
}

export async function openWorkplace(options: JudgingOptions, verb: 'evaluate' | 'import'): Promise<Workplace> {
  if ((options as { spark?: unknown }).spark !== undefined) {
    throw new AssayError('UNSUPPORTED', `"assay ${verb}" does not run on Spark.`, {
      hint: 'Leave out --spark. It works on this machine, also for a run that was made on Spark.',
    });
  }
  const { plugins = [] } = options;
  await checkFailOn(options.failOn, plugins);
  const journal = new Journal();
  return {
    ...{ options, plugins, journal, timings: new Timings() },
    store: new RunStore(options.dir, journal),
    registry: builtInStages.with(plugins),
    context: createContext(options, journal),
  };
}
