import { groupedBy } from '../compare/same-rows.js';
import type { RunRecord } from '../store/record.js';
import { shortId } from '../store/run-id.js';
import { type Departure, departuresOf } from './departures.js';
import { sourceName, traitsOf } from './traits.js';

/** A name is longer than this only where it must be, to differ from another. */
const USUAL_LENGTH = 40;
/** Each round lets a name show one more departure. Runs that still share a name are then numbered. */
const MAX_ROUNDS = 12;

interface Draft {
  run: RunRecord;
  head: string;
  departures: Departure[];
  /** The departures that tell the run from another. They are shown whatever the length. */
  needed: Set<Departure>;
  name: string;
}

/** Joins the parts. "with a" and "with b" become "with a + b". */
function joined(parts: readonly string[]): string {
  const verbOf = (part: string): string => /^with(out)? (?!.*,)/.exec(part)?.[0] ?? part;
  return groupedBy(parts, verbOf)
    .map(([first, ...rest]) =>
      [first, ...rest.map((part) => part.slice(verbOf(part).length))].filter(Boolean).join(' + '),
    )
    .join(', ');
}

/** Shows the needed departures, and as many of the others as fit, the rarest first. */
function written({ head, departures, needed }: Omit<Draft, 'name'>): string {
  const optional = departures.filter((departure) => !departure.isMinor && !needed.has(departure));
  const textWith = (extra: readonly Departure[]): string => {
    const chosen = new Set(extra);
    const shown = departures.filter((departure) => needed.has(departure) || chosen.has(departure));
    const more = optional.length - extra.length;
    return joined([head, ...shown.map(({ words }) => words)]) + (more > 0 ? `, +${more} more` : '');
  };
  const whole = textWith(optional);
  const atLeast = needed.size > 0 ? 0 : 1;
  // A grid's runs are known by their values, and "+1 more" would save little.
  if (whole.length <= USUAL_LENGTH + 8 || optional.length <= atLeast) return whole;
  const rarest = optional.toSorted((a, b) => a.votes - b.votes);
  let count = atLeast;
  while (count < rarest.length - 1 && textWith(rarest.slice(0, count + 1)).length <= USUAL_LENGTH) count++;
  const short = textWith(rarest.slice(0, count));
  return short.length < whole.length - 4 ? short : whole;
}

/** Makes each of the runs that share a name show one more departure, which not all of them have. False if none can. */
function separate(alike: readonly Draft[]): boolean {
  const holders = new Map<string, number>();
  const textOf = ({ key, words }: Departure): string => `${key} ${words}`;
  for (const { departures } of alike) {
    for (const text of departures.map(textOf)) holders.set(text, (holders.get(text) ?? 0) + 1);
  }
  let isChanged = false;
  for (const draft of alike) {
    const own = draft.departures.filter((one) => !draft.needed.has(one) && holders.get(textOf(one)) !== alike.length);
    const next = own.find(({ isMinor }) => !isMinor) ?? own.at(0);
    if (!next) continue;
    draft.needed.add(next);
    draft.name = written(draft);
    isChanged = true;
  }
  return isChanged;
}

/** Runs that share a name and still differ, such as in the order of their stages, are numbered. Repeats are not. */
function numberVersions(drafts: readonly Draft[]): void {
  for (const alike of groupedBy(drafts, ({ name }) => name)) {
    const versions = groupedBy(alike, ({ run }) => `${run.fingerprints.settings} ${run.fingerprints.data}`);
    for (const [at, version] of versions.entries()) {
      if (at > 0) for (const draft of version) draft.name += `, v${at + 1}`;
    }
  }
}

/** Names the runs of one experiment, which start with the earliest. */
function draftsOf(runs: readonly RunRecord[], isBeside: (id: string) => boolean): Draft[] {
  // A whole grid has the say of one run, and an evaluation has none if its model's run is there to speak for it.
  const sizes = new Map(groupedBy(runs, ({ batch }) => batch).map((grid) => [grid[0].batch, grid.length]));
  const voters = runs.map((run) => ({
    ...traitsOf(run),
    vote: run.kind === 'evaluation' && isBeside(run.of?.run ?? '') ? 0 : 1 / (sizes.get(run.batch) ?? 1),
  }));
  const drafts = departuresOf(voters).map((departures, at): Draft => {
    const run = runs[at];
    const draft = { run, head: voters[at].head, departures, needed: new Set<Departure>() };
    return { ...draft, name: written(draft) };
  });
  const trained = drafts.filter(({ run }) => run.kind !== 'evaluation' || !isBeside(run.of?.run ?? ''));
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const shared = groupedBy(trained, ({ name }) => name).filter((alike) => alike.length > 1);
    if (!shared.map(separate).includes(true)) break;
  }
  numberVersions(trained.filter(({ run }) => run.kind !== 'evaluation'));
  const byId = new Map(trained.map(({ run, name }) => [run.id, name]));
  const evaluations = drafts.filter(({ run }) => run.kind === 'evaluation');
  for (const draft of evaluations) {
    const { run } = draft;
    const data = run.sources.length > 0 ? sourceName(run, run.sources[0]) : 'new rows';
    draft.name = `${byId.get(run.of?.run ?? '') ?? draft.name}, on ${data}`;
  }
  numberVersions(evaluations);
  return drafts;
}

/** An import has the name that the user gave it, and its file if that is needed. Its settings are those of another run. */
function importDrafts(runs: readonly RunRecord[]): Draft[] {
  const files = runs.map((run) => (run.sources.length > 0 ? sourceName(run, run.sources[0]) : ''));
  const areSeveral = new Set(files).size > 1;
  const drafts = runs.map((run, at): Draft => {
    const name = `${run.experiment}, ${areSeveral ? `from ${files[at]}` : 'imported'}`;
    return { run, head: name, departures: [], needed: new Set(), name };
  });
  numberVersions(drafts);
  return drafts;
}

export interface Naming {
  /** Further runs, such as all the stored ones. With those, a run has the same name wherever it is shown. */
  beside?: readonly RunRecord[];
  /** Where the runs are of several experiments, each name starts with its own, unless this is false. */
  withExperiment?: boolean;
}

/**
 * Gives each run a short name, such as `gbt, without dti`: its model, and how it departs from what is usual among the
 * runs of its experiment. Only repeats share a name. The order of the runs does not matter, and no file is read.
 */
export function namesOf(runs: readonly RunRecord[], { beside = [], withExperiment = true }: Naming = {}): string[] {
  const experiments = new Set(runs.map((run) => run.experiment));
  const all = new Map(
    [...beside, ...runs].filter((run) => experiments.has(run.experiment)).map((run) => [run.id, run]),
  );
  const inOrder = [...all.values()].sort((a, b) => (a.createdAt + a.id < b.createdAt + b.id ? -1 : 1));
  const isImport = ({ kind }: RunRecord): boolean => kind === 'import';
  const names = new Map<string, string>();
  for (const group of groupedBy(inOrder, (run) => `${isImport(run)} ${run.experiment}`)) {
    const drafts = isImport(group[0]) ? importDrafts(group) : draftsOf(group, (id) => all.has(id));
    for (const { run, name } of drafts) names.set(run.id, name);
  }
  const areSeveral = new Set(runs.filter((run) => !isImport(run)).map((run) => run.experiment)).size > 1;
  const prefixOf = (run: RunRecord): string =>
    withExperiment && areSeveral && !isImport(run) ? `${run.experiment}: ` : '';
  return runs.map((run) => prefixOf(run) + names.get(run.id));
}

/** How a sentence or a legend refers to a run: `gbt, without dti (550b12)`. */
export const runLabel = ({ id, name }: { id: string; name?: string }): string =>
  name ? `${name} (${shortId(id)})` : shortId(id);
