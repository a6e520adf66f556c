import { statSync } from 'node:fs';
import type { ResultFacts, TargetPlace } from '../connectors/connector.js';
import { checkAt, locate } from '../connectors/index.js';
import { refuseEmptyingOutput } from '../connectors/overwrite.js';
import { describePlace, isUrl } from '../connectors/place.js';
import type { Context } from '../core/context.js';
import { raise } from '../core/context.js';
import { AssayError, atKey, suggest } from '../core/errors.js';
import { selectAll } from '../core/sql.js';
import type { ModelData } from '../model/file/data.js';
import { loadedModules } from '../stages/user-module.js';
import type { Experiment, Outcome } from './engine.js';
import { experimentFinding } from './findings.js';
import type { PreparedData } from './prepared-data.js';
import { checkModelOutput, reusePath, saveCopy } from './saved-model.js';
import type { Output } from './schema.js';

const RUN_PLACEHOLDER = '{run}';

/** Names where an output goes. Two outputs with the same target would overwrite each other. */
export function targetOf(output: Output, folder: string): string {
  const { path, url, catalog, options, family, mode, columns } = locate(output, folder);
  if (url === undefined) return path ?? catalog ?? JSON.stringify(options);
  // Upserts into different columns of one table do not overwrite each other.
  const part = [
    family,
    mode === 'upsert' && columns && Object.keys(columns).map((key) => (Array.isArray(columns) ? columns[+key] : key)),
  ];
  return [describePlace({ url, into: output.into }), ...part.flat().filter(Boolean)].join(', ');
}

/** True if the output is the model file. A table in prep that is named `model` comes first. */
const isModel = ({ table }: Output, { tables }: PreparedData): boolean => table === 'model' && !tables.has(table);

export const isPerRun = (target: string): boolean => target.includes(RUN_PLACEHOLDER);

/** Equal for all names of one file, such as a link to it or its name in another letter case. */
function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return path;
  }
}

export function refuseOverwrite(target: string, inputs: readonly string[], path?: (string | number)[]): void {
  const identity = identityOf(target);
  if (![...inputs, ...loadedModules].some((input) => identityOf(input) === identity)) return;
  throw new AssayError('INVALID_ARGUMENT', `The output ${target} is also an input, and would be overwritten.`, {
    path,
    hint: 'Write to another file.',
  });
}

export function checkOutputs(experiment: Experiment, preparedData: PreparedData, inputs: readonly string[]): void {
  const {
    task,
    settings: { outputs },
  } = experiment;
  const tables = [
    ...task.outputTables(experiment),
    ...(task.modelling ? ['model'] : []),
    ...preparedData.tables.keys(),
  ];
  const targets = outputs.map((output) => targetOf(output, experiment.folder));
  outputs.forEach(({ table }, index) => {
    if (!tables.includes(table)) {
      throw new AssayError('INVALID_EXPERIMENT', `This run has no table "${table}".`, {
        path: ['outputs', index, 'table'],
        hint: suggest(table, tables),
      });
    }
    if (targets.indexOf(targets[index]) < index) {
      throw new AssayError('INVALID_EXPERIMENT', 'An earlier output goes to the same place.', {
        path: ['outputs', index],
      });
    }
    const output = locate(outputs[index], experiment.folder);
    checkAt(['outputs', index], () => {
      if (isModel(output, preparedData)) checkModelOutput(output);
      if (output.path) refuseOverwrite(output.path, inputs, ['path']);
    });
  });
}

interface Results {
  tables: Outcome['tables'];
  model?: ModelData;
  facts: ResultFacts;
  id: string;
  wanted(target: string): boolean;
  isWritten(target: string): boolean;
}

/** Writes the outputs that `wanted` accepts, and returns where they went. */
export async function writeOutputs(
  experiment: Experiment,
  preparedData: PreparedData,
  { tables, model, facts, id, wanted, isWritten }: Results,
  context: Context,
): Promise<string[]> {
  const { engine } = preparedData;
  const written: string[] = [];
  const earlier: TargetPlace[] = [];
  for (const [index, output] of experiment.settings.outputs.entries()) {
    const target = targetOf(output, experiment.folder);
    if (!wanted(target)) continue;
    const { table, ...place } = locate(output, experiment.folder);
    place.path &&= place.path.replaceAll(RUN_PLACEHOLDER, id);
    place.into &&= place.into.replaceAll(RUN_PLACEHOLDER, id);
    if (isWritten(target) && (place.mode ?? 'create') === 'create' && !place.options) place.mode = 'overwrite';
    // An earlier run of the grid has made this table, or emptied it.
    if (isWritten(target) && place.url && place.mode === 'overwrite') place.allow = 'cascade';
    // Checked again here, because an earlier output may have just made the table.
    await atKey(['outputs', index], () => refuseEmptyingOutput(place, earlier, context.signal));
    earlier.push(place);
    const named = preparedData.tables.get(table);
    const rows = tables[table] ?? (named && { sql: selectAll(named, engine.session.dialect) });
    const { path, mode } = place;
    if (rows) written.push(await atKey(['outputs', index], () => engine.write(rows, place, context, facts)));
    else if (model && path && isModel(output, preparedData)) {
      // The model has already been saved at the path that `reuse` names.
      if (path === reusePath(experiment)) continue;
      const replace = mode === 'overwrite' || (mode === undefined && !isUrl(path));
      await atKey(['outputs', index], () => saveCopy(path, model, experiment, replace));
      written.push(path);
    } else
      raise(
        context,
        experimentFinding(
          'run.output-not-written',
          `This run made no table "${table}", so ${target} was not written.`,
          { subject: target },
        ),
      );
  }
  return written;
}
