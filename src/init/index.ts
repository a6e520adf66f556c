import { existsSync } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { stringify } from 'yaml';
import type { SourcePlace } from '../connectors/connector.js';
import { locate, readSource } from '../connectors/index.js';
import { describePlace, isUrl, sqliteFile } from '../connectors/place.js';
import type { Context } from '../core/context.js';
import { raise } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { writeFileAtomically } from '../core/system/atomic.js';
import { packageFile } from '../core/system/package.js';
import { openSession } from '../data/session.js';
import { refuseOverwrite } from '../experiment/outputs.js';
import { isModule } from '../stages/user-module.js';
import { type Draft, inline } from './draft.js';
import { draftEvents, type EventTask } from './events.js';
import { draftForecast } from './forecast.js';
import type { OrderFlags } from './orders/columns.js';
import { type Profile, profileTable } from './profile.js';
import { draftRfm } from './rfm.js';
import { draftSupervised, type SupervisedTask } from './supervised.js';
import { asTypeScript } from './typescript.js';

export interface InitOptions extends OrderFlags {
  task?: SupervisedTask | EventTask | 'forecast' | 'rfm';
  label?: string[];
  horizon?: number;
  output?: string;
  /** Default: by the output's extension, or else YAML. */
  format?: 'yaml' | 'ts';
  force?: boolean;
}

type Recipe = NonNullable<InitOptions['task']>;
type Drafter = (profile: Profile, options: InitOptions) => Draft | Promise<Draft>;

function labelsOf({ columns }: Profile, { label = [] }: InitOptions): string[] {
  if (label.length > 0) return label;
  throw new AssayError(
    'INVALID_ARGUMENT',
    'Name the column to predict with --label COLUMN, or ask for --task rfm, repeat-purchase, churn or spend.',
    { hint: `The columns are ${columns.map(({ name }) => name).join(', ')}.` },
  );
}

/** With no task, the label's values decide between classification and regression. */
const supervised =
  (task?: SupervisedTask): Drafter =>
  (profile, options) => {
    const labels = labelsOf(profile, options);
    if (labels.length === 1) return draftSupervised(profile, labels[0], task);
    throw new AssayError('INVALID_ARGUMENT', 'Only a forecast has several labels.', {
      hint: 'Give one, or add --time COLUMN.',
    });
  };

const fromEvents =
  (task: EventTask): Drafter =>
  (profile, options) => {
    if (!options.label?.length) return draftEvents(profile, task, options);
    throw new AssayError('INVALID_ARGUMENT', `--task ${task} makes its own label.`, { hint: 'Leave out --label.' });
  };

/** One for each value of `--task`. */
const DRAFTERS: Record<Recipe, Drafter> = {
  classification: supervised('classification'),
  regression: supervised('regression'),
  forecast: (profile, options) => draftForecast(profile, { ...options, labels: labelsOf(profile, options) }),
  rfm: draftRfm,
  'repeat-purchase': fromEvents('repeat-purchase'),
  churn: fromEvents('churn'),
  spend: fromEvents('spend'),
};

/** Without `--task`, the other flags tell what is wanted. */
function drafterOf({ task, customer, time, horizon }: InitOptions): Drafter {
  if (task) return DRAFTERS[task];
  if (customer) return DRAFTERS.rfm;
  return time || horizon ? DRAFTERS.forecast : supervised();
}

/** `run` tells the two forms apart by the extension, so the two must agree. */
function formatOf({ format, output }: InitOptions): NonNullable<InitOptions['format']> {
  if (output === undefined) return format ?? 'yaml';
  const byName = isModule(output) ? 'ts' : 'yaml';
  if ((format ?? byName) === byName) return byName;
  throw new AssayError('INVALID_ARGUMENT', `--format ${format} does not suit the name ${output}.`, {
    hint: `End the name with .${format}, or leave out --format.`,
  });
}

/** Profiles a file or a table, and writes an experiment for it. */
export async function initExperiment(
  given: SourcePlace,
  options: InitOptions,
  context: Context,
): Promise<{ file: string; task: string; text: string }> {
  const place = locate(given, '.');
  const { path = '', url, ...reading } = place;
  const stem =
    (url === undefined ? basename(path) : (place.table?.split('.').at(-1) ?? 'query'))
      .replace(/^\*.*/, () => basename(dirname(path)))
      .replace(/\..*/, '')
      .replace(/[^\p{L}\p{N}_-]+/gu, '-') || 'experiment';
  const format = formatOf(options);
  const file = resolve(options.output ?? `${stem}.${format}`);
  if (existsSync(file) && !options.force) {
    throw new AssayError('INVALID_ARGUMENT', `${options.output ?? basename(file)} already exists.`, {
      hint: 'Name another file with -o, or replace it with --force.',
    });
  }
  const session = await openSession({ threads: context.threads, timezone: 'UTC' });
  try {
    const { relation, record } = await readSource(place, { session, name: 'data', context });
    refuseOverwrite(file, record.files);
    if (record.rows === 0)
      throw new AssayError('TOO_FEW_ROWS', `The ${url ? 'table' : 'file'} has no rows.`, {
        file: describePlace(place),
      });
    const { task, purpose, lines, findings } = await drafterOf(options)(
      await profileTable(session, relation, record.rows),
      options,
    );
    raise(context, ...findings);
    const fromFile = (target: string): string => relative(dirname(file), target).replaceAll(sep, '/');
    const database = url && sqliteFile(url);
    const where = url
      ? { url: database ? `sqlite:${fromFile(database)}` : url }
      : { path: isUrl(path) ? path : fromFile(path) };
    const source =
      where.path && Object.keys(reading).length === 0
        ? inline(where.path)
        : stringify({ ...where, ...reading }, { collectionStyle: 'flow', lineWidth: 0 }).trim();
    const keys = [`task: ${task}`, 'data:', `  ${inline(stem.replaceAll('-', '_'))}: ${source}`, ...lines];
    const schema = `# yaml-language-server: $schema=${fromFile(packageFile('schema', 'experiment.json'))}`;
    const text = `${(format === 'ts' ? asTypeScript(purpose, keys) : [schema, `# ${purpose}`, ...keys]).join('\n')}\n`;
    await writeFileAtomically(file, text);
    return { file, task, text };
  } finally {
    await session.close();
  }
}
