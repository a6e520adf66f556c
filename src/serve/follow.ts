import { type Notes, raise } from '../core/context.js';
import { explainError } from '../core/errors.js';
import type { RunStore } from '../runs/store/store.js';
import { serveFinding } from './findings.js';
import type { ServedModel } from './served-model.js';

const POLL_INTERVAL_MS = 100;
/** A failure may be temporary, as when the model's file is still being copied to this machine. */
const RETRY_AFTER_MS = 5000;

export interface Following {
  /** A request calls this once, so that a promotion during the request does not affect it. */
  current(): ServedModel;
  stop(): void;
}

export interface Watcher {
  notes: Notes;
  load(run: string): Promise<ServedModel>;
  onChange(run: string, loaded: boolean): void;
}

/** Follows an alias such as `loans@production`. A new model answers only once it has loaded. */
export function followAlias(name: string, first: ServedModel, store: RunStore, watcher: Watcher): Following {
  let model = first;
  let failed: { run?: string; at: number } | undefined;
  let timer: NodeJS.Timeout | undefined;
  const look = async (): Promise<void> => {
    let run: string | undefined;
    try {
      run = store.aliases.current(name)?.run;
      if (run === undefined || run === model.info.run) failed = undefined;
      else if (failed?.run !== run || performance.now() - failed.at > RETRY_AFTER_MS) {
        const replaced = model;
        model = await watcher.load(run);
        watcher.onChange(run, true);
        await replaced.release();
      }
    } catch (error) {
      if (!failed || failed.run !== run) {
        const why = explainError(error).replace('\n', ' ');
        raise(
          watcher.notes,
          serveFinding(
            'serve.reload-failed',
            `${name} cannot be followed, so run ${model.info.run} keeps answering. ${why}`,
            { subject: name },
          ),
        );
        watcher.onChange(run ?? '', false);
      }
      failed = { run, at: performance.now() };
    }
    timer?.refresh();
  };
  timer = setTimeout(look, POLL_INTERVAL_MS).unref();
  return {
    current: () => model,
    stop() {
      clearTimeout(timer);
      timer = undefined;
    },
  };
}
