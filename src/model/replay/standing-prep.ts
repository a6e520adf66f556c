// Keeps a database open for a model whose prep works row by row, so that a request need not open one.
import type { OpenModel } from '../file/open.js';
import { PreparedPrep } from './prepared-prep.js';
import { recordedReplay } from './recorded-replay.js';
import type { withReplay } from './replay.js';

const ROW_WISE_STAGES = ['filter', 'derive', 'extract-number', 'select', 'sql'];
/** With these, the order of rows or of sums may follow DuckDB's plan, which differs for a table and for parameters. */
const ACROSS_ROWS =
  /(?<![a-z_])(?:over|join|group|distinct|order|union|except|intersect|qualify|(?:un)?pivot|(?:table)?sample|unnest|range|generate_series|rowid|typeof)(?![a-z_])/;
/** A second table after a comma, or the name of one of Assay's own. */
const OTHER_TABLES = /\bfrom\s(?:(?!\bwhere\b).)*,|assay_/;
const UNREPEATABLE = /random|uuid|current_|localtime|_timestamp\b|\b(?:now|today|age)\s*\(/;

/** Beyond this, opening a database costs less than making parameters. */
const MAX_ROWS = 256;
const IDLE_MILLISECONDS = 60_000;
/** For a program that loads model after model, and drops them. */
const MAX_OPEN = 8;
let openCount = 0;

/** It errs towards no. */
export function isRowWise({ steps, inputs, score }: OpenModel): boolean {
  const replayed = steps.filter(({ trainOnly }) => !trainOnly);
  const isPlain = ({ stage, options }: OpenModel['steps'][number]): boolean => {
    const text = JSON.stringify(options)
      .replace(/\\[nrt]/g, ' ')
      .toLowerCase();
    const queries = Math.max(...[/\bselect\b/g, /\bfrom\b/g].map((word) => text.match(word)?.length ?? 0));
    return (
      ROW_WISE_STAGES.includes(stage.type) &&
      queries <= (stage.type === 'sql' ? 1 : 0) &&
      ![ACROSS_ROWS, OTHER_TABLES, UNREPEATABLE].some((words) => words.test(text))
    );
  };
  return score !== undefined && inputs.length === 1 && replayed.every(isPlain);
}

export class StandingPrep {
  private open?: { database: PreparedPrep; replay: typeof withReplay };
  private turn: Promise<unknown> = Promise.resolve();
  private idle?: NodeJS.Timeout;
  private isReleased = false;

  constructor(private readonly model: OpenModel) {}

  /** Undefined when anything fails: the caller then does the work in a database of its own, which gives the error. */
  async attempt<T>(rowCount: number, work: (replay: typeof withReplay) => Promise<T>): Promise<T | undefined> {
    if (rowCount > MAX_ROWS) return undefined;
    return this.inTurn(async () => {
      if (!this.open && !this.isReleased && openCount < MAX_OPEN) await this.start();
      if (!this.open) return undefined;
      this.idle?.refresh();
      this.open.database.trim();
      return work(this.open.replay);
    });
  }

  /** Closes the database for good, once the requests before it are answered. */
  async release(): Promise<void> {
    this.isReleased = true;
    await this.close();
  }

  private async start(): Promise<void> {
    const database = await PreparedPrep.open(this.model.timezone);
    this.open = { database, replay: recordedReplay(database, this.model) };
    openCount++;
    this.idle = setTimeout(() => this.close(), IDLE_MILLISECONDS).unref();
  }

  private close(): Promise<void> {
    return this.inTurn(async () => {
      const database = this.open?.database;
      if (!database) return;
      clearTimeout(this.idle);
      this.open = undefined;
      openCount--;
      await database.close();
    });
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T | undefined> {
    const result = this.turn.then(work).catch(() => undefined);
    this.turn = result.then(() => {});
    return result;
  }
}
