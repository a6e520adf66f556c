// Decides where a request is answered. Scoring blocks a thread, so only quick requests run on the server's own.

import { type Notes, raise } from '../core/context.js';
import { AssayError, messageOf, throwIfAborted } from '../core/errors.js';
import type { Plugin } from '../core/stage/stage.js';
import { moduleOf } from '../stages/plugins.js';
import { type AnswerSettings, answerRequest, type ScoringAnswer } from './answer.js';
import { serveFinding } from './findings.js';
import { parseBody, type RequestBody } from './request-body.js';
import { ScoringProcess } from './scoring-process.js';
import type { ServedModel } from './served-model.js';

/** Each of these limits corresponds to some tens of milliseconds of work. */
const QUICK = {
  bodyBytes: 2 ** 20,
  rows: 2000,
  /** Rows times the size of the model. */
  scoredBytes: 2 ** 32,
  /** The same, for rows to explain. It is lower because each such row visits every node of every tree. */
  explainedBytes: 2 ** 24,
  /** The values computed by a model that scores no rows. For a forecast, that is series times steps. */
  tableValues: 1000,
};

function isQuick(
  { traits, bytes, info }: ServedModel,
  { rows = [], ...asked }: RequestBody,
  { data }: AnswerSettings,
): boolean {
  // Further tables are read for each request, and a file or a query may give any number of rows.
  const rowsOf = (table: unknown): number => (Array.isArray(table) ? table.length : Number.POSITIVE_INFINITY);
  if (info.tables.reduce((total, name) => total + rowsOf(data?.[name]), rows.length) > QUICK.rows) return false;
  if (!traits.scoresRows) return traits.valueCount(asked) <= QUICK.tableValues;
  return (
    rows.length * bytes.length <= (asked.contributions || asked.reasons ? QUICK.explainedBytes : QUICK.scoredBytes)
  );
}

type Work = (signal: AbortSignal) => Promise<ScoringAnswer>;

/** A model with prep may open a database for each request, so requests take turns; each has a time limit. */
function inTurn(timeoutMs: number): (work: Work) => Promise<ScoringAnswer> {
  let last: Promise<unknown> = Promise.resolve();
  return (work) =>
    new Promise((resolve, reject) => {
      const start = performance.now();
      const deadline = new AbortController();
      const giveUp = (): void => {
        deadline.abort();
        reject(new AssayError('ABORTED', 'The request took longer than the time limit.'));
      };
      const timer = setTimeout(giveUp, timeoutMs);
      last = last
        .then(() => throwIfAborted(deadline.signal))
        .then(() => work(deadline.signal))
        // The timer cannot fire while the work holds this thread.
        .then((answer) => (performance.now() - start > timeoutMs ? giveUp() : resolve(answer)), reject)
        .finally(() => clearTimeout(timer));
    });
}

export interface DispatchOptions extends AnswerSettings {
  timeoutMs: number;
  plugins?: readonly Plugin[];
  notes: Notes;
}

export interface Dispatcher {
  answer(model: ServedModel, body: Buffer): Promise<ScoringAnswer>;
  close(): Promise<void>;
}

export function createDispatcher({ timeoutMs, plugins = [], notes, ...settings }: DispatchOptions): Dispatcher {
  const modules = new Set(plugins.flatMap((stage) => moduleOf(stage) ?? []));
  const scoring = new ScoringProcess(settings, [...modules]);
  const [quickTurn, largeTurn] = [inTurn(timeoutMs), inTurn(timeoutMs)];
  /** Models with a plug-in that has no file, so that only this process can score them. */
  const onlyHere = new WeakSet<ServedModel>();
  const warned = new WeakSet<ServedModel>();
  let isClosed = false;

  const loadsInProcess = async (model: ServedModel): Promise<boolean> => {
    if (onlyHere.has(model)) return false;
    try {
      await scoring.load(model);
      return true;
    } catch (error) {
      await scoring.stop();
      const lacksStage = error instanceof AssayError && error.code === 'MISSING_PLUGIN';
      if (lacksStage) onlyHere.add(model);
      const why = lacksStage
        ? 'a plug-in of the model cannot be loaded there. "assay serve --plugin FILE" loads it in both.'
        : messageOf(error);
      if (!warned.has(model) && !isClosed)
        raise(
          notes,
          serveFinding(
            'serve.single-process',
            `Large requests will delay all others, and /health too, because no second process can score them: ${why}`,
          ),
        );
      warned.add(model);
      return false;
    }
  };

  return {
    async answer(model, body) {
      const request = body.length <= QUICK.bodyBytes ? parseBody(body) : undefined;
      const here: Work = (signal) => answerRequest(model, request ?? parseBody(body), settings, signal);
      if (request && isQuick(model, request, settings)) return quickTurn(here);
      return largeTurn(async (signal) => {
        const isLoaded = !isClosed && (await loadsInProcess(model));
        if (isClosed) throw new AssayError('ABORTED', 'The server has stopped.');
        throwIfAborted(signal);
        return isLoaded ? scoring.answer(body, signal) : here(signal);
      });
    },
    close() {
      isClosed = true;
      return scoring.stop();
    },
  };
}
