import { fingerprint } from '../core/codec.js';
import { type Context, Journal, type Notes, raise, withNotes } from '../core/context.js';
import { atKey } from '../core/errors.js';
import type { Relation } from '../core/sql.js';
import type { ReadRecord } from '../data/options.js';
import { withReadingWarnings } from '../data/reading-notes.js';
import { yieldTurn } from '../numeric/turns.js';
import { prepFinding } from '../prep/findings.js';
import { type PrepResult, runPrep } from '../prep/run.js';
import { type Engine, type EngineProvider, type Experiment, statedTimezone } from './engine.js';
import { withLikelyCause } from './prep-context.js';
import { clocksOf, withTimesChecked } from './source-times.js';

/** Seconds by phase. Time spent in an inner phase is not counted again in the outer one. */
export class Timings {
  readonly seconds: Record<string, number> = {};
  private total = 0;

  timed = async <T>(name: string, work: () => T | Promise<T>): Promise<T> => {
    await yieldTurn();
    const [start, before] = [performance.now(), this.total];
    const result = await work();
    const own = (performance.now() - start) / 1000 - (this.total - before);
    this.seconds[name] = (this.seconds[name] ?? 0) + own;
    this.total += own;
    await yieldTurn();
    return result;
  };
}

/** Work that the runs of a grid share. Only what the last run used is kept, which bounds memory. */
class SharedWork {
  private kept = new Map<string, { value: unknown; journal: Journal }>();
  private used = new Set<string>();
  /** False when no later run could use a result, so that none is kept. */
  keeps = true;

  async get<T>(key: unknown, work: (context: Context) => Promise<T>, context: Context, notes: Notes): Promise<T> {
    const name = JSON.stringify(key);
    const journal = new Journal();
    const entry = this.kept.get(name) ?? { value: await work(withNotes(context, journal)), journal };
    if (this.keeps) this.kept.set(name, entry);
    this.used.add(name);
    entry.journal.replayInto(notes);
    return entry.value as T;
  }

  endRun(): void {
    this.kept = new Map([...this.kept].filter(([name]) => this.used.has(name)));
    this.used = new Set();
  }
}

/** Data read and prepared once, for all the runs that share it. */
export interface PreparedData extends PrepResult {
  engine: Engine;
  sources: Map<string, Relation>;
  records: ReadRecord[];
  fingerprint: string;
  journal: Journal;
  timings: Record<string, number>;
  shared: SharedWork;
}

const identities = new WeakMap<object, number>();
let nextIdentity = 0;

/** Equal for experiments that can share prepared data. Rows from memory count by identity, as they may be many. */
export function preparedDataKey({ written, settings }: Experiment): string {
  return JSON.stringify([written.data, settings.prep, settings.timezone], (key, value) => {
    if (key !== 'rows' || !Array.isArray(value)) return value;
    if (!identities.has(value)) identities.set(value, nextIdentity++);
    return { identity: identities.get(value) };
  });
}

function checkMixedSources(records: readonly ReadRecord[], notes: Notes): void {
  const generated = records.find((record) => record.generated)?.name;
  if (generated === undefined || !records.some(({ files }) => files.length)) return;
  const message = `The table "${generated}" is generated, but another table comes from a file of yours, so the result is not real. Give a file for both, with --data ${generated}=FILE.`;
  raise(notes, prepFinding('data.partly-generated', message, { subject: generated }));
}

/** With a `timezone`, times with and without an offset are on one clock, so a model need not know which it had. */
const withoutOffsets = (relation: Relation): Relation => ({
  ...relation,
  columns: relation.columns.map(({ offsets: _, ...column }) => column),
});

export async function prepareData(
  experiment: Experiment,
  provider: EngineProvider,
  outer: Context,
): Promise<PreparedData> {
  const { data, timezone } = experiment.settings;
  const journal = new Journal();
  const context = withNotes(outer, journal);
  const { timed, seconds } = new Timings();
  const engine = await timed('read', () => provider.open({ timezone, context }));
  const sources = new Map<string, Relation>();
  try {
    const records: ReadRecord[] = [];
    for (const [name, source] of Object.entries(data)) {
      context.progress(`reading ${name}`);
      const read = await timed('read', () =>
        atKey(['data', name], () => engine.read(name, source, experiment, context)),
      );
      const relation = await timed('read', () => withTimesChecked(read.relation, experiment, engine.session, journal));
      sources.set(name, statedTimezone(experiment) ? withoutOffsets(relation) : relation);
      records.push(read.record);
    }
    checkMixedSources(records, journal);
    const { warn, count } = journal;
    const clocks = clocksOf(sources.values(), experiment, engine.session, journal);
    const prepared = await timed('prep', () =>
      runPrep(experiment.prep, sources, { session: engine.session, timezone, clocks, warn, count }),
    );
    const content = fingerprint(records.map((record) => record.fingerprint).join());
    return {
      ...prepared,
      engine,
      sources,
      records,
      fingerprint: content,
      journal,
      timings: seconds,
      shared: new SharedWork(),
    };
  } catch (error) {
    await engine.close();
    throw withReadingWarnings(withLikelyCause(error, journal.findings), journal.raised, sources.values());
  }
}
