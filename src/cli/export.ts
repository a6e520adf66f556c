import { existsSync, readFileSync, statSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { Journal } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { Dialect } from '../core/sql.js';
import { writeFileAtomically } from '../core/system/atomic.js';
import { contentOf, type Exported, type ExportFormat, exportAs } from '../export/formats.js';
import { chooseModel } from '../library/choose.js';
import { blameModel } from '../model/file/open.js';
import { RunStore } from '../runs/store/store.js';
import { isModule, loadedModules } from '../stages/user-module.js';
import { readModel } from '../tasks/model-files.js';
import { sayChoice } from './chosen.js';
import { printAround, terminalNotes } from './findings.js';
import { pairsOf, pluginsOf } from './flags.js';
import { type CommonFlags, note, print, printJson, shortPath } from './output.js';

interface ExportFlags extends CommonFlags {
  format?: ExportFormat;
  dialect?: Dialect;
  table?: string;
  data?: string[];
  asOf?: string;
  output?: string;
  plugin?: string[];
}

function isSameFile(...paths: [string, string]): boolean {
  const [a, b] = paths.map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return a?.ino === b?.ino && a?.dev === b?.dev;
}

/** An exported module has the same extension as an experiment in JavaScript, and often the same name. */
const isUsersModule = (path: string): boolean =>
  isModule(path) &&
  existsSync(path) &&
  ([...loadedModules].some((file) => isSameFile(file, path)) ||
    /^export default defineExperiment\(/m.test(readFileSync(path, 'utf8')));

const FORMAT_OF: Record<string, ExportFormat> = { '.onnx': 'onnx', '.mjs': 'js', '.js': 'js', '.pmml': 'pmml' };

function formatOf({ format, output }: ExportFlags): ExportFormat {
  const named = FORMAT_OF[extname(output ?? '')];
  if (format === 'onnx' && output === undefined) {
    throw new AssayError('INVALID_ARGUMENT', 'ONNX is binary, and needs a file.', { hint: 'Add -o model.onnx.' });
  }
  if (format === 'js' && output !== undefined && named !== 'js') {
    throw new AssayError('INVALID_ARGUMENT', `"${output}" is no name for a JavaScript module.`, {
      hint: 'End it in .mjs or .js, so that TypeScript finds the types beside it.',
    });
  }
  return format ?? named ?? 'sql';
}

/** Each file's content, by the key that names its path in the JSON. */
function filesOf(exported: Exported, output: string): [key: string, path: string, content: string | Uint8Array][] {
  if (exported.format !== 'js') return [['output', output, contentOf(exported)]];
  return [
    ['output', output, exported.code],
    ['types', output.replace(/\.(m?)js$/, '.d.$1ts'), exported.types],
  ];
}

export async function exportModel(name: string, flags: ExportFlags): Promise<void> {
  const { dialect, table, asOf, output } = flags;
  const format = formatOf(flags);
  const journal = new Journal();
  const { file, ...choice } = await chooseModel(name, new RunStore(flags.dir, terminalNotes), journal, sayChoice);
  const model = await readModel(file);
  if (output !== undefined && isSameFile(file, output)) {
    throw new AssayError('INVALID_ARGUMENT', 'The output would replace the model.', { hint: 'Name another file.' });
  }
  const options = {
    dialect,
    table,
    tables: pairsOf('--data', flags.data),
    asOf,
    plugins: await pluginsOf(flags.plugin),
  };
  if (output !== undefined && isUsersModule(output)) {
    throw new AssayError(
      'INVALID_ARGUMENT',
      `The output would replace ${output}, which is an experiment or a plug-in.`,
      {
        hint: 'Name another file.',
      },
    );
  }
  const exported = await exportAs(format, model, options, journal).catch((error) => {
    throw blameModel(error, file);
  });
  const { findings, warnings } = journal;
  const facts = {
    model: file,
    ...choice,
    format,
    ...(format === 'sql' && { dialect: dialect ?? 'duckdb' }),
    findings,
    warnings,
  };
  await printAround([{ findings }], flags, () => deliver(exported, facts, flags));
}

async function deliver(exported: Exported, facts: object, flags: ExportFlags): Promise<void> {
  const { output } = flags;
  if (output === undefined) {
    const content = contentOf(exported);
    if (flags.json) printJson({ ...facts, ...exported });
    else if (typeof content === 'string') print(content.trimEnd());
    return;
  }
  const files = filesOf(exported, output);
  for (const [, path, content] of files) await writeFileAtomically(path, content);
  if (flags.json) printJson({ ...facts, ...Object.fromEntries(files.map(([key, path]) => [key, resolve(path)])) });
  else note(`Wrote ${files.map(([, path]) => shortPath(path)).join(' and ')}`);
}
