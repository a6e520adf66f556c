import { fingerprint } from '../../core/codec.js';
import { counted } from '../../core/errors.js';
import type { ReadRecord } from '../../data/options.js';
import { customOf } from '../../metrics/metrics.js';
import { describeGit } from '../store/git.js';
import type { RunRecord, StoredRun } from '../store/record.js';
import { type Comparison, compare, comparePair } from './compare.js';
import { settingsOf } from './options.js';
import { isRedefined } from './rank.js';

/** A value is null if that run does not have the key. */
export interface Difference<Value = string> {
  key: string;
  first: Value | null;
  second: Value | null;
}

export interface RunDiff {
  first: string;
  second: string;
  /** The short names of the runs. */
  firstName: string;
  secondName: string;
  /** By table. Empty when both runs read the same content. */
  data: Difference[];
  settings: Difference[];
  /** The commit, the engine, versions, and the definitions of the user's own metrics. */
  code: Difference[];
  /** Every metric, equal or not. */
  metrics: Difference<number>[];
  /** Whether the difference in results is real. */
  comparison: Comparison;
}

type Facts = ReadonlyMap<string, string | undefined>;

function differences(first: Facts, second: Facts): Difference[] {
  return [...new Set([...first.keys(), ...second.keys()])]
    .map((key) => ({ key, first: first.get(key) ?? null, second: second.get(key) ?? null }))
    .filter(({ first, second }) => first !== second);
}

/** The tables whose content differs. The same content under another path is the same data. */
export function dataDifferences(first: readonly ReadRecord[], second: readonly ReadRecord[]): Difference[] {
  const contents = (sources: readonly ReadRecord[]): Facts =>
    new Map(sources.map((one) => [one.name, one.fingerprint]));
  const described = (sources: readonly ReadRecord[], name: string): string | null => {
    const source = sources.find((one) => one.name === name);
    return source
      ? `${source.origin}, ${counted(source.rows, 'row')}, content ${source.fingerprint.slice(0, 8)}`
      : null;
  };
  return differences(contents(first), contents(second)).map(({ key }) => ({
    key,
    first: described(first, key),
    second: described(second, key),
  }));
}

/** The key under which `code` lists a metric that the runs define differently. */
export const definitionKey = (metric: string): string => `metric ${metric}`;

export function codeDifferences(first: StoredRun, second: StoredRun): Difference[] {
  const factsOf = ({ git, engine, versions }: StoredRun): Facts =>
    new Map(Object.entries({ commit: git && describeGit(git), engine, ...versions }));
  const described = (run: StoredRun, name: string): string => {
    const { better, definition, onRows = '' } = customOf(run)[name];
    return `${better} is better, definition ${fingerprint(definition, onRows).slice(0, 8)}`;
  };
  const redefined = Object.keys(customOf(first))
    .filter((name) => isRedefined(first, second, name))
    .map((name) => ({ key: definitionKey(name), first: described(first, name), second: described(second, name) }));
  return [...differences(factsOf(first), factsOf(second)), ...redefined];
}

function settingDifferences(first: StoredRun, second: StoredRun): Difference[] {
  const factsOf = (run: StoredRun): Facts => {
    // A table's reading options count as settings, but its path does not.
    const sources = Object.entries((run.config.data ?? {}) as Record<string, Record<string, unknown>>);
    const read = Object.fromEntries(sources.map(([name, { path: _, ...options }]) => [name, options]));
    const settings = settingsOf({ ...run, config: { ...run.config, read, 'ranked by': run.metric } });
    settings.delete('data');
    return settings;
  };
  const all = differences(factsOf(first), factsOf(second));
  // If the model or the sampler itself differs, its options differ too, so they are not listed.
  const replaced = all.filter(({ key }) => key === 'model' || key === 'sampling').map(({ key }) => `${key}.`);
  return all.filter(({ key }) => !replaced.some((stage) => key.startsWith(stage)));
}

/** `beside` are further runs, among which these two are named. */
export async function diff(first: StoredRun, second: StoredRun, beside?: readonly RunRecord[]): Promise<RunDiff> {
  const comparison = await (first.id === second.id
    ? compare([first], { beside })
    : comparePair(first, second, { beside }));
  const nameOf = (run: StoredRun): string => comparison.runs.find(({ id }) => id === run.id)?.name ?? '';
  return {
    first: first.id,
    second: second.id,
    firstName: nameOf(first),
    secondName: nameOf(second),
    data: dataDifferences(first.sources, second.sources),
    settings: settingDifferences(first, second),
    code: codeDifferences(first, second),
    metrics: Object.keys({ ...first.metrics, ...second.metrics }).map((key) => ({
      key,
      first: first.metrics[key] ?? null,
      second: second.metrics[key] ?? null,
    })),
    comparison,
  };
}
