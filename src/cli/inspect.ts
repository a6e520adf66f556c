import { counted, listOf } from '../core/errors.js';
import type { LearnedTable } from '../core/stage/declaration.js';
import { chooseModel } from '../library/choose.js';
import { describeModel, type ModelInfo } from '../model/file/info.js';
import { probabilityRange } from '../report/grades.js';
import { formatNumber, plainText, renderTable } from '../report/terminal.js';
import { moment } from '../report/wording.js';
import { namesById } from '../runs/names/named.js';
import { RunStore } from '../runs/store/store.js';
import { builtInStages } from '../stages/built-in.js';
import { openModel } from '../tasks/model-files.js';
import { sayChoice } from './chosen.js';
import { terminalNotes } from './findings.js';
import { pluginsOf } from './flags.js';
import { type CommonFlags, print, printJson, shortPath } from './output.js';

const MAX_ROWS = 15;

function thresholdWords({ threshold, minPoints, costs }: ModelInfo): string {
  if (costs)
    return `least expected cost: a false positive costs ${costs.falsePositive}, and a false negative ${costs.falseNegative}`;
  if (minPoints !== undefined) return `flags a row with under ${minPoints} points`;
  return threshold === undefined ? '' : formatNumber(threshold);
}

function facts(info: ModelInfo, file: string, runName?: string): string {
  const { classes, tags, grades, calibration, rate, floor, amount } = info;
  const level = [rate && `anchored to a rate of ${rate}`, floor && `with a floor of ${floor}`];
  const lines = Object.entries({
    File: shortPath(file),
    Experiment: `${info.experiment} (${info.task})`,
    Run: `${info.run}, ${moment(info.createdAt)}, Assay ${info.assayVersion}`,
    Name: runName,
    Stages: info.stages.join(' → '),
    Label: info.labels.join(', '),
    Classes: classes && `${listOf(classes, 20)}${classes.length === 2 ? ` (positive: ${classes[1]})` : ''}`,
    Threshold: thresholdWords(info),
    Calibration: [calibration, ...level].filter(Boolean).join(', '),
    Grades: grades?.map(({ name }, at) => `${name} ${probabilityRange(grades, at)}`).join(', '),
    Amount: amount,
    Protected: info.protected?.join(', '),
    Tags: tags?.map(({ id, name }) => `${id} ${name}`).join(', '),
    Horizon: info.horizon && counted(info.horizon, info.step ?? 'day'),
    Id: info.id.join(', '),
    'Also reads': info.tables.join(', '),
  });
  return lines.flatMap(([name, text]) => (text ? [`${`${name}:`.padEnd(13)}${plainText(text)}`] : [])).join('\n');
}

/** A table with a row for each cluster is put in the order of `prediction`, and led by that number and the tag. */
function numbered(table: LearnedTable, { tags }: ModelInfo): LearnedTable {
  const { clusters } = table;
  if (!clusters) return table;
  const rows = table.rows.map((row, at) => [clusters[at], ...(tags ? [tags[clusters[at]]?.name ?? null] : []), ...row]);
  const columns = ['cluster', ...(tags ? ['tag'] : []), ...table.columns];
  return { ...table, columns, rows: rows.sort((a, b) => Number(a[0]) - Number(b[0])) };
}

function tableOf({ title, note, columns, rows }: LearnedTable): string {
  const rest = rows.length > MAX_ROWS ? `\n… and ${rows.length - MAX_ROWS} more; --json gives all` : '';
  return `${plainText(title)}\n${renderTable(columns, rows.slice(0, MAX_ROWS))}${rest}${note ? `\n${plainText(note)}` : ''}`;
}

export async function inspect(name: string, flags: CommonFlags & { plugin?: string[] }): Promise<void> {
  const store = new RunStore(flags.dir, terminalNotes);
  const { file, ...choice } = await chooseModel(name, store, terminalNotes, sayChoice);
  const model = await openModel(file, builtInStages.with(await pluginsOf(flags.plugin)));
  const info = describeModel(model);
  const runName = store.has(info.run) ? namesById([info.run], store).get(info.run) : undefined;
  const learned = model.traits.learned(model.registry);
  if (flags.json) return printJson({ file, ...info, name: runName, ...choice, prep: model.prep, learned });
  const types = [...new Set(info.columns.map(({ type }) => type))];
  const ofType = (type: string): string[] =>
    info.columns.filter((column) => column.type === type).map((column) => plainText(column.name));
  const columns = ['Columns read', ...types.map((type) => `  ${type}: ${ofType(type).join(', ')}`)].join('\n');
  print([facts(info, file, runName), columns, ...learned.map((table) => tableOf(numbered(table, info)))].join('\n\n'));
}
