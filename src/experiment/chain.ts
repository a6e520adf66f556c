// Puts several experiments in order, so that none reads what another is about to write.
import { basename, resolve } from 'node:path';
import type { SourcePlace, TargetPlace } from '../connectors/connector.js';
import { feeds } from '../connectors/feeds.js';
import { locate } from '../connectors/index.js';
import { describePlace, isUrl } from '../connectors/place.js';
import { type Notes, raise } from '../core/context.js';
import { AssayError, listOf } from '../core/errors.js';
import { experimentFinding } from './findings.js';
import type { Plan } from './plan.js';
import type { GridResult } from './runner.js';
import { reusePath } from './saved-model.js';

/** One plan must run before another. Both are positions in the list of plans. */
export interface Link {
  before: number;
  after: number;
  /** What one of them writes, and the other reads. */
  place: string;
  /** True when `before` is the one that reads: it must do so before the place is replaced. */
  isRead?: boolean;
}

const nameOf = ({ file, variants }: Plan): string => (file ? basename(file) : `"${variants[0].name}"`);

const distinct = <T>(places: T[]): T[] => [...new Map(places.map((place) => [JSON.stringify(place), place])).values()];

/** A user's SQL may read a file itself, as by `read_csv('a.csv')`. Any quoted text may be one, and counts only if it is an output. */
function filesInSql({ prep = [] }: { prep?: readonly unknown[] }, folder: string): SourcePlace[] {
  const textsIn = (value: unknown): string[] =>
    typeof value === 'string' ? [value] : Object.values(value instanceof Object ? value : {}).flatMap(textsIn);
  const paths = textsIn(prep).flatMap((sql) => [...sql.matchAll(/'([^'\n]*[./][^'\n]*)'/g)].map(([, path]) => path));
  return paths.flatMap((path) => (isUrl(path) ? [] : [{ path: resolve(path) }, { path: resolve(folder, path) }]));
}

const sourcesOf = ({ variants }: Plan): SourcePlace[] =>
  distinct(
    variants.flatMap((variant) => {
      const stored = Object.values(variant.settings.data).filter((source) => !('rows' in source || 'sample' in source));
      const model = reusePath(variant);
      return [
        ...stored.map((source) => locate(source as SourcePlace, variant.folder)),
        ...(model ? [{ path: model }] : []),
        ...filesInSql(variant.settings, variant.folder),
      ];
    }),
  );

const targetsOf = ({ variants }: Plan): TargetPlace[] =>
  distinct(
    variants.flatMap(({ settings, folder }) =>
      settings.outputs.map(({ table: _, ...output }) => locate(output, folder)),
    ),
  );

const replaces = ({ mode }: TargetPlace): boolean => mode !== 'append' && mode !== 'upsert';

interface Writer {
  at: number;
  target: TargetPlace;
}

/** `writers` all write to one place, which the plan at `reader` reads. */
function linksTo(reader: number, writers: readonly Writer[], plans: readonly Plan[]): Link[] {
  const place = describePlace(writers[0].target);
  const replacing = writers.filter(({ target }) => replaces(target));
  if (replacing.length < 2) return writers.map(({ at }) => ({ before: at, after: reader, place }));
  // The place has several versions, and only the order of the command can say which one is meant.
  if (replacing[0].at < reader)
    return writers.map(({ at }) =>
      at < reader ? { before: at, after: reader, place } : { before: reader, after: at, place, isRead: true },
    );
  const names = listOf(replacing.map(({ at }) => nameOf(plans[at])));
  throw new AssayError('INVALID_ARGUMENT', `${nameOf(plans[reader])} reads ${place}, which ${names} each replace.`, {
    hint: `Put ${nameOf(plans[reader])} after the one whose output it should read.`,
  });
}

export async function linksAmong(plans: readonly Plan[], signal?: AbortSignal): Promise<Link[]> {
  const located = <T>(list: (plan: Plan) => T[]): T[][] =>
    plans.map((plan) => {
      try {
        return list(plan);
      } catch (error) {
        throw plan.locate(error);
      }
    });
  const [sources, targets] = [located(sourcesOf), located(targetsOf)];
  const writers = targets.flatMap((own, at) => own.map((target): Writer => ({ at, target })));
  const readers = new Map<Writer, number[]>();
  for (const writer of writers) {
    const found: number[] = [];
    for (const [at, own] of sources.entries())
      for (const source of own) if (await feeds(writer.target, source, signal)) found.push(at);
    readers.set(writer, found);
  }
  const readsIt = (writer: Writer, at: number): boolean => readers.get(writer)?.includes(at) ?? false;
  return plans.flatMap((_, reader) => {
    const byPlace = new Map<string, Writer[]>();
    for (const writer of writers.filter((one) => readsIt(one, reader))) {
      const place = describePlace(writer.target);
      byPlace.set(place, [...(byPlace.get(place) ?? []), writer]);
    }
    return [...byPlace.values()].flatMap((all) => {
      // Experiments that each update a table which they read keep their order among themselves.
      const updates = all.some(({ at }) => at === reader);
      const others = all.filter(
        (writer) => writer.at !== reader && !(updates && writer.at > reader && readsIt(writer, writer.at)),
      );
      return others.length > 0 ? linksTo(reader, others, plans) : [];
    });
  });
}

function circle(plans: readonly Plan[], links: readonly Link[]): AssayError {
  const steps = links.map(({ before, after, place, isRead }) =>
    isRead
      ? `${nameOf(plans[after])} replaces ${place} after ${nameOf(plans[before])} has read it`
      : `${nameOf(plans[after])} reads ${place}, which ${nameOf(plans[before])} writes`,
  );
  return new AssayError('INVALID_ARGUMENT', `No order suits these experiments: ${steps.join('; and ')}.`, {
    hint: 'Give one of those outputs another name, or run the experiments with a command each.',
  });
}

/** The positions of the plans, in the order given as far as the links allow. */
export function runningOrder(plans: readonly Plan[], links: readonly Link[], notes: Notes): number[] {
  const order: number[] = [];
  const moved: Link[] = [];
  const visit = (at: number, path: readonly Link[]): void => {
    if (order.includes(at)) return;
    const start = path.findIndex(({ after }) => after === at);
    if (start >= 0) throw circle(plans, path.slice(start));
    for (const link of links.filter(({ after }) => after === at).sort((a, b) => a.before - b.before)) {
      if (!order.includes(link.before) && link.before > at) moved.push(link);
      visit(link.before, [...path, link]);
    }
    order.push(at);
  };
  for (const at of plans.keys()) visit(at, []);
  for (const { before, after, place } of moved) {
    const [first, second] = [nameOf(plans[before]), nameOf(plans[after])];
    const message = `${first} runs before ${second}, which reads its output ${place}.`;
    raise(notes, experimentFinding('run.reordered', message, { subject: `${before} ${after}` }));
  }
  return order;
}

/** Stops the chain if the plan at `at` has left an output unwritten, while another plan waits for its outputs. */
export function refuseUnwritten(plans: readonly Plan[], links: readonly Link[], at: number, result: GridResult): void {
  const link = links.find(({ before, isRead }) => before === at && !isRead);
  const isShort = result.runs.some(({ findings }) => findings.some(({ code }) => code === 'run.output-not-written'));
  if (!link || !isShort) return;
  const [writer, reader] = [nameOf(plans[at]), nameOf(plans[link.after])];
  throw new AssayError(
    'INVALID_EXPERIMENT',
    `${writer} did not write all its outputs, so ${reader} might read an old one.`,
    {
      hint: `Remove the output that ${writer} cannot make, or change its settings so that it can.`,
    },
  );
}
