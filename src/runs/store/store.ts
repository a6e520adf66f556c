import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { decode, encode, sha256 } from '../../core/codec.js';
import { type Notes, raise, SILENT } from '../../core/context.js';
import { AssayError, counted, listOf, messageOf, suggest } from '../../core/errors.js';
import { uncodedFinding } from '../../core/findings.js';
import { PARTIAL_PREFIX, renameAndSync, writeAtomically } from '../../core/system/atomic.js';
import { removeAbandoned, removeAtExit } from '../../core/system/leftovers.js';
import type { Scored } from '../../metrics/metrics.js';
import type { ModelData } from '../../model/file/data.js';
import { MODEL_EXTENSION, writeModel } from '../../model/file/file.js';
import type { Estimates } from '../compare/intervals.js';
import { runFinding } from '../findings.js';
import { Aliases, isAliasName } from '../release/aliases.js';
import type { RunDetails } from './details.js';
import type { RunRecord, StoredRun } from './record.js';
import { latestFinishedGrid, unfinishedGrids } from './unfinished.js';

const RUN_FORMAT_VERSION = 1;
const FORMAT = 'assay-run';
export const RECORD_FILE = 'run.json';
const DETAILS = 'details.json';
const HELD_OUT = 'held-out.json';
const ESTIMATES = 'estimates.json';
const REPORT_FILE = 'report.html';
const SHORTEST_ID_PART = 4;
const RUN_ID = /^\d{8}-\d{6}-\w+$/;

interface Envelope {
  format: string;
  version: number;
  /** Of `run` as compact JSON. */
  sha256: string;
  run: RunRecord & { hasModel: boolean; tables: string[]; checksums: Record<string, string> };
}

/** Sorts by time, and is safe for runs that start at once. */
export function newId(): string {
  const stamp = new Date().toISOString().replace(/[-:]/g, '').slice(0, 15).replace('T', '-');
  return `${stamp}-${randomBytes(3).toString('hex')}`;
}

export interface RunParts {
  details: RunDetails;
  heldOut?: Scored;
  estimates?: Estimates;
  model?: ModelData;
  /** Each writes its CSV to the path that it is given. */
  tables: Record<string, (path: string) => Promise<unknown>>;
  /** Called once the tables are written, so that the record can count what writing changed. */
  finish(): Promise<{ record: RunRecord; report: string }>;
}

function readEnvelope(folder: string): Envelope {
  const file = join(folder, RECORD_FILE);
  const refuse = (reason: string): AssayError => new AssayError('INVALID_RUN', reason, { file });
  let envelope: Envelope;
  try {
    envelope = JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    throw refuse(`The record is missing or truncated: ${messageOf(error)}.`);
  }
  if (envelope?.format !== FORMAT || !envelope.run) throw refuse('This is not the record of an Assay run.');
  if (envelope.version > RUN_FORMAT_VERSION) {
    throw refuse(
      `The run has format version ${envelope.version}, which is newer than this Assay reads. Upgrade assay-ml.`,
    );
  }
  if (sha256(JSON.stringify(envelope.run)) !== envelope.sha256)
    throw refuse('The record was altered: its checksum does not match.');
  return envelope;
}

async function readPart(run: StoredRun, name: string): Promise<unknown> {
  const checksum = readEnvelope(run.folder).run.checksums[name];
  if (checksum === undefined) return undefined;
  const file = join(run.folder, name);
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  if (sha256(text) === checksum) return decode(text);
  throw new AssayError('INVALID_RUN', 'The file is missing, truncated or altered.', {
    file,
    hint: 'Run the experiment again.',
  });
}

export const readDetails = (run: StoredRun): Promise<RunDetails> => readPart(run, DETAILS) as Promise<RunDetails>;
export const readHeldOut = (run: StoredRun): Promise<Scored | undefined> =>
  readPart(run, HELD_OUT) as Promise<Scored | undefined>;
export const readEstimates = (run: StoredRun): Promise<Estimates | undefined> =>
  readPart(run, ESTIMATES) as Promise<Estimates | undefined>;

export function unknownAlias(name: string, { aliases, models }: RunStore): AssayError {
  const names = aliases.all().map((change) => change.name);
  return new AssayError('RUN_NOT_FOUND', `No run is promoted as "${name}" in ${models}.`, {
    hint: names.length ? suggest(name, names) : 'Promote one with: assay promote RUN --as production',
  });
}

/** The runs under one folder's `reports/` and `models/`. A run exists once its folder has its final name. */
export class RunStore {
  readonly reports: string;
  readonly models: string;
  readonly aliases: Aliases;
  /** A run never changes, so a process that lists often reads each record once. */
  private readonly listed = new Map<string, StoredRun>();

  /** `notes` hears of runs that cannot be read. */
  constructor(
    dir = '.',
    private readonly notes: Notes = SILENT,
  ) {
    this.reports = resolve(dir, 'reports');
    this.models = resolve(dir, 'models');
    this.aliases = new Aliases(this.models);
  }

  private modelPath(id: string): string {
    return join(this.models, `${id}${MODEL_EXTENSION}`);
  }

  ids(): string[] {
    const entries = existsSync(this.reports) ? readdirSync(this.reports, { withFileTypes: true }) : [];
    return entries.filter((entry) => entry.isDirectory() && RUN_ID.test(entry.name)).map(({ name }) => name);
  }

  has(id: string): boolean {
    return RUN_ID.test(id) && existsSync(join(this.reports, id));
  }

  get(id: string): StoredRun {
    const folder = join(this.reports, id);
    const { hasModel, tables, checksums: _, ...record } = readEnvelope(folder).run;
    return {
      ...record,
      findings: record.findings ?? record.warnings.map((message) => uncodedFinding('run.old-warning', message)),
      folder,
      model: hasModel ? this.modelPath(id) : null,
      report: join(folder, REPORT_FILE),
      outputs: Object.fromEntries(tables.map((table) => [table, join(folder, `${table}.csv`)])),
    };
  }

  /** Oldest first. A broken run is reported, and hides no other. */
  list(): StoredRun[] {
    const runs = this.ids().flatMap((id) => {
      try {
        const run = this.listed.get(id) ?? this.get(id);
        this.listed.set(id, run);
        return [run];
      } catch (error) {
        raise(this.notes, runFinding('run.unreadable', `Run ${id} is left out. ${messageOf(error)}`, { subject: id }));
        return [];
      }
    });
    return runs.sort((a, b) => (a.createdAt + a.id < b.createdAt + b.id ? -1 : 1));
  }

  /** The ids that start or end with `part`; an error when there are several. */
  matchId(part: string): string | undefined {
    if (part.length < SHORTEST_ID_PART) return undefined;
    const matches = this.ids().filter((id) => id.startsWith(part) || id.endsWith(part));
    if (matches.length <= 1) return matches[0];
    throw new AssayError(
      'INVALID_ARGUMENT',
      `"${part}" matches ${counted(matches.length, 'run')}: ${listOf(matches, 3)}.`,
      {
        hint: 'Give more of the id.',
      },
    );
  }

  /** The run of a whole id, or of a name such as `loans@production`. */
  private exactly(selector: string): StoredRun | undefined {
    const id = (isAliasName(selector) && this.aliases.current(selector)?.run) || selector;
    if (this.has(id)) return this.get(id);
    if (id === selector) return undefined;
    throw new AssayError('RUN_NOT_FOUND', `${selector} names run ${id}, which is not in ${this.reports}.`, {
      hint: 'Restore that run, or promote another.',
    });
  }

  /**
   * The runs that ids (or their starts or ends) and experiment names stand for. A name means its latest finished grid,
   * or all of its runs with `every`; no selector means the latest grid of all.
   */
  select(selectors: readonly string[], { every = false } = {}): StoredRun[] {
    // A server asks for one run while it answers requests, so that must not read every record.
    const exact = selectors.length === 1 ? this.exactly(selectors[0]) : undefined;
    if (exact) return [exact];
    // A grid may start or finish while the runs are being listed.
    const [before, all, after] = [unfinishedGrids(this.reports), this.list(), unfinishedGrids(this.reports)];
    const latestGrid = (runs: StoredRun[]): StoredRun[] =>
      every ? runs : latestFinishedGrid(runs, new Map([...before, ...after]), this.notes);
    if (selectors.length === 0) {
      if (all.length) return latestGrid(all);
      throw new AssayError('RUN_NOT_FOUND', `There are no runs in ${this.reports}.`, {
        hint: 'Run an experiment, or pass --dir.',
      });
    }
    const chosen = selectors.flatMap((selector) => {
      const one = this.exactly(selector);
      if (one) return [one];
      const named = all.filter(({ experiment }) => experiment === selector);
      if (named.length) return latestGrid(named);
      if (isAliasName(selector)) throw unknownAlias(selector, this);
      const id = this.matchId(selector);
      if (id) return [this.get(id)];
      const names = [...new Set(all.map(({ experiment }) => experiment))];
      throw new AssayError('RUN_NOT_FOUND', `There is no run or experiment "${selector}" in ${this.reports}.`, {
        hint: names.length ? suggest(selector, names) : 'Run an experiment first, or pass --dir.',
      });
    });
    return [...new Map(chosen.map((run) => [run.id, run])).values()];
  }

  /** The model is in place before the folder appears, so a listed run is always whole. */
  async save(id: string, { details, heldOut, estimates, model, tables, finish }: RunParts): Promise<StoredRun> {
    await this.removeHalfSaved();
    const keepModel = removeAtExit(this.modelPath(id));
    try {
      await writeAtomically(join(this.reports, id), async (folder) => {
        await mkdir(folder);
        for (const [table, write] of Object.entries(tables)) await write(join(folder, `${table}.csv`));
        if (model) await writeModel(this.modelPath(id), model);
        const parts = {
          [DETAILS]: encode(details),
          ...(heldOut && { [HELD_OUT]: encode(heldOut) }),
          ...(estimates && { [ESTIMATES]: encode(estimates) }),
        };
        const checksums = Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, sha256(text)]));
        const { record, report } = await finish();
        const run = { ...record, hasModel: model !== undefined, tables: Object.keys(tables), checksums };
        const envelope: Envelope = {
          format: FORMAT,
          version: RUN_FORMAT_VERSION,
          sha256: sha256(JSON.stringify(run)),
          run,
        };
        const files = { ...parts, [REPORT_FILE]: report, [RECORD_FILE]: `${JSON.stringify(envelope, null, 1)}\n` };
        for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text);
      });
    } catch (error) {
      await rm(this.modelPath(id), { force: true }).catch(() => {});
      throw error;
    } finally {
      keepModel();
    }
    return this.get(id);
  }

  /** A process that was killed while it saved a run leaves a hidden folder, and perhaps a model with no run. */
  private async removeHalfSaved(): Promise<void> {
    for (const name of removeAbandoned(this.reports, PARTIAL_PREFIX)) {
      const id = /\d{8}-\d{6}-\w+$/.exec(name)?.[0];
      if (id && !existsSync(join(this.reports, id))) await rm(this.modelPath(id), { force: true }).catch(() => {});
    }
  }

  refusePromoted(ids: readonly string[]): void {
    const live = this.aliases.all().find(({ run }) => ids.includes(run));
    if (!live) return;
    throw new AssayError('INVALID_ARGUMENT', `Run ${live.run} is ${live.name}, so it cannot be removed.`, {
      hint: 'Promote another run first.',
    });
  }

  /** Hidden first, so that a half-removed run is never listed. */
  async remove(id: string): Promise<void> {
    const [folder, hidden] = [join(this.reports, id), join(this.reports, `${PARTIAL_PREFIX}${id}`)];
    this.refusePromoted([id]);
    await renameAndSync(folder, hidden);
    try {
      // Another process may have promoted it in that moment.
      this.refusePromoted([id]);
    } catch (error) {
      await renameAndSync(hidden, folder);
      throw error;
    }
    // On Windows a virus scanner may hold a file for a moment. Node tries again only in a recursive removal.
    for (const path of [this.modelPath(id), hidden]) await rm(path, { recursive: true, force: true, maxRetries: 5 });
  }
}
