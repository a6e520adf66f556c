// Keeps a database open for a model whose prep is row-wise, so that a request need not open one.
import { type Context, Journal } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { effectsOf } from '../../prep/effects/index.js';
import type { OpenModel, OpenRowModel } from '../file/open.js';
import { NeedsFullReplay, PreparedPrep } from './prepared-prep.js';
import { RecordedReplay } from './recorded-replay.js';
import { type Replayed, type ReplayRequest, withReplay } from './replay.js';

/** With more rows than this, opening a database costs less than making parameters. */
const MAX_ROWS = 256;
const IDLE_MILLISECONDS = 60_000;
/** For a program that loads many models and drops them without releasing them. */
const MAX_OPEN = 8;
let openCount = 0;

export class StandingPrep {
  private open?: { database: PreparedPrep; recorded: RecordedReplay };
  private queue: Promise<unknown> = Promise.resolve();
  private idle?: NodeJS.Timeout;
  /** False once the model is released, or its prep turns out not to be row-wise. */
  private isUsable: boolean;

  constructor(private readonly model: OpenModel) {
    this.isUsable = model.score !== undefined && model.inputs.length === 1;
  }

  /** Whether a request of this size may be answered from the open database. */
  accepts(rowCount: number): boolean {
    return this.isUsable && rowCount <= MAX_ROWS;
  }

  /** Does what `withReplay` does, and calls it for any request that the open database cannot answer. */
  readonly replay: typeof withReplay = async (model, request, context, use) => {
    const replayed = await this.inTurn(() => this.attempt(model.id, request, context));
    return replayed ? use(replayed) : withReplay(model, request, context, use);
  };

  /** Closes the database for good, after the requests that are already waiting. */
  release(): Promise<void> {
    this.isUsable = false;
    return this.inTurn(() => this.close());
  }

  private async attempt(
    id: readonly string[],
    request: ReplayRequest,
    context: Context,
  ): Promise<Replayed | undefined> {
    const { main, others } = request;
    if (!Array.isArray(main) || Object.keys(others).length > 0) return undefined;
    try {
      if (!this.open && this.isUsable && openCount < MAX_OPEN) await this.start();
      if (!this.open) return undefined;
      this.idle?.refresh();
      // Notes are held back, so that the full replay does not repeat them.
      const journal = new Journal();
      const replayed = await this.open.recorded.replay(main, id, request, journal);
      journal.replayInto(context);
      return replayed;
    } catch (error) {
      // An AssayError is a fault of the request, and the full replay knows more with which to explain it.
      if (error instanceof NeedsFullReplay || error instanceof AssayError) return undefined;
      // After an internal error, DuckDB refuses every further query.
      await this.close();
      throw error;
    }
  }

  private async start(): Promise<void> {
    const database = await PreparedPrep.open(this.model.timezone);
    try {
      const effects = await effectsOf(this.model.steps, database.session, { replay: true });
      this.isUsable &&= effects.every(({ rowWise }) => rowWise);
      if (!this.isUsable) return;
      this.open = { database, recorded: new RecordedReplay(database, this.model as OpenRowModel, effects) };
      openCount++;
      this.idle = setTimeout(() => this.inTurn(() => this.close()), IDLE_MILLISECONDS).unref();
    } finally {
      if (!this.open) await database.close();
    }
  }

  private async close(): Promise<void> {
    const database = this.open?.database;
    if (!database) return;
    clearTimeout(this.idle);
    this.open = undefined;
    openCount--;
    await database.close();
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    // The caller gets any error through `result`. The queue only waits.
    this.queue = result.catch(() => {});
    return result;
  }
}
