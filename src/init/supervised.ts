import { SILENT } from '../core/context.js';
import { AssayError, counted } from '../core/errors.js';
import { declareFindings, type RaisedFinding } from '../core/findings.js';
import { quoteName } from '../core/sql.js';
import type { Target } from '../core/stage/target.js';
import { areYesAndNo } from '../core/table/class-spellings.js';
import { findColumn, isNumeric, isTime } from '../core/table/columns.js';
import { asText, type NumberColumn, rowsWhere, takeRows, takeValues } from '../core/table/table.js';
import { findLeaks, type Leak } from '../diagnostics/leakage/leaks.js';
import { leakMessage, singleColumn } from '../diagnostics/leakage/single-column.js';
import { fillsRange, hasValuesOfId, isNamedAsId, MANY_CATEGORIES, nearlyAllDiffer } from '../diagnostics/split/ids.js';
import { type Classes, classesOf, MAX_CLASSES } from '../tasks/supervised/classes.js';
import { type Draft, inline } from './draft.js';
import { featureLines, findFreeText } from './features.js';
import { type ColumnFacts, figuresOf, type Profile } from './profile.js';
import { draftSplit } from './split.js';

export type SupervisedTask = 'classification' | 'regression';

interface LabelKind {
  hasClasses: boolean;
  /** True if the column can be such a label. */
  accepts(label: ColumnFacts): boolean;
  /** The linear model of the grid. */
  linear: string;
  /** What the label's values are taken as, and how to change that. */
  takenAs: string;
}

const LABEL_KINDS: Record<SupervisedTask, LabelKind> = {
  classification: {
    hasClasses: true,
    accepts: ({ type, distinct }) => !isTime(type) && distinct <= MAX_CLASSES,
    // Without a penalty, the coefficients grow without end when a line separates the classes.
    linear: '{ type: logistic-regression, regParam: 0.001 }',
    takenAs: 'classes; if they are counts or amounts, use --task regression',
  },
  regression: {
    hasClasses: false,
    accepts: ({ type }) => isNumeric(type),
    linear: 'linear-regression',
    takenAs: 'amounts; if they name classes, use --task classification',
  },
};

const MAX_NUMBERED_CLASSES = 10;
const LEAK_ROWS = 20_000;
const MIN_ROWS_PER_CATEGORY = 50;

const NAMES_A_COUNT =
  /(^|[\s_.-])(n|num|number|count|cnt|qty|quantity|units|sold|sales|orders|visits|items|claims|days|amount|total)([\s_.-]|$)|数量|销量|次数|件数/i;

function isIdLike(column: ColumnFacts, rows: number): boolean {
  const { name, type, distinct, blanks, span } = column;
  if (type !== 'text' && !column.isWhole) return false;
  const allDiffer = nearlyAllDiffer(distinct, rows - blanks);
  if (isNamedAsId({ name, type: type === 'text' ? type : 'integer' }))
    return allDiffer || hasValuesOfId(name, distinct, rows);
  return allDiffer && distinct >= 20 && (type === 'text' || fillsRange(span, rows));
}

function reasonToIgnore({ distinct, blanks }: ColumnFacts, isId: boolean): string | undefined {
  if (distinct === 0) return 'always blank';
  if (distinct === 1 && blanks === 0) return 'always the same';
  return isId ? 'looks like an id' : undefined;
}

const hasFewRowsPerValue = ({ type, distinct }: ColumnFacts, rows: number): boolean =>
  ['text', 'integer'].includes(type) && distinct > MANY_CATEGORIES && distinct * MIN_ROWS_PER_CATEGORY > rows;

async function leaksOf(
  { session, relation, rows }: Profile,
  label: ColumnFacts,
  features: readonly ColumnFacts[],
  classes: Classes | undefined,
): Promise<Leak[]> {
  const names = [label, ...features].map(({ name }) => quoteName(name, 'duckdb'));
  const {
    rowCount,
    columns: [truth, ...columns],
  } = await session.collect(
    `SELECT ${names.join(', ')} FROM ${quoteName(relation.name, 'duckdb')} WHERE ${names[0]} IS NOT NULL
     QUALIFY hash(row_number() OVER ()) % ${Math.ceil(rows / LEAK_ROWS)} = 0`,
  );
  if (!classes) {
    const values = (truth as NumberColumn).values;
    return findLeaks({ features: { rowCount, columns }, target: { task: 'regression', values } });
  }
  const { codes, levels } = asText(truth);
  const positions = Float64Array.from(codes, (code) => classes.positions.get(levels[code]) ?? -1);
  const labelled = rowsWhere(rowCount, (row) => positions[row] >= 0);
  const target: Target = { task: 'classification', classes: classes.classes, values: takeValues(positions, labelled) };
  return findLeaks({ features: takeRows({ rowCount, columns }, labelled), target });
}

const leakFinding = (leak: Leak): RaisedFinding =>
  declareFindings(singleColumn.findings)('leak.single-column', leakMessage(leak), { columns: [leak.column] });

async function readClasses({ session, relation }: Profile, label: ColumnFacts): Promise<Classes> {
  const [name, table] = [label, relation].map(({ name }) => quoteName(name, 'duckdb'));
  const { columns } = await session.collect(
    `SELECT ${name}, count(*) FROM ${table} WHERE ${name} IS NOT NULL GROUP BY 1`,
  );
  const { codes, levels } = asText(columns[0]);
  const found = Array.from(codes, (code, row) => ({
    value: levels[code],
    count: (columns[1] as NumberColumn).values[row],
  }));
  return classesOf(found, label, {}, SILENT);
}

function taskOf(label: ColumnFacts, asked: SupervisedTask | undefined): SupervisedTask {
  const mayBeClasses = label.type === 'integer' && !NAMES_A_COUNT.test(label.name.replace(/([a-z])([A-Z])/g, '$1 $2'));
  const isAmount = isNumeric(label.type) && label.distinct > (mayBeClasses ? MAX_NUMBERED_CLASSES : 2);
  const task = asked ?? (isAmount ? 'regression' : 'classification');
  if (LABEL_KINDS[task].accepts(label) && label.distinct >= 2) return task;
  throw new AssayError(
    'INVALID_DATA',
    `The label "${label.name}" has ${counted(label.distinct, `different ${label.type} value`)}, which a ${task} cannot predict.`,
    {
      hint: `Choose a column of numbers, or of 2 to ${MAX_CLASSES} classes.`,
    },
  );
}

/** A few different numbers may be classes or amounts, so the file says which they were taken for. */
function doubtAbout({ type, distinct }: ColumnFacts, task: SupervisedTask, rows: number): string {
  if (!isNumeric(type) || distinct <= 2 || distinct > Math.min(MAX_CLASSES, Math.max(MAX_NUMBERED_CLASSES, rows / 20)))
    return '';
  return ` # its ${distinct} values are taken as ${LABEL_KINDS[task].takenAs}`;
}

function positiveLines({ classes }: Classes): string[] {
  if (classes.length !== 2 || areYesAndNo(classes)) return [];
  return [`positive: ${inline(classes[1])} # the rarer class; probability, precision and recall refer to it`];
}

/** A model can overshoot below 0 where an amount comes near it. */
async function limitLines(profile: Profile, { name, span }: ColumnFacts): Promise<string[]> {
  const [least] = await figuresOf(profile, [`min(${quoteName(name, 'duckdb')})`]);
  return least >= 0 && least < span ? ['limits: { min: 0 } # the label is never below 0'] : [];
}

export async function draftSupervised(profile: Profile, labelName: string, asked?: SupervisedTask): Promise<Draft> {
  const { rows, columns } = profile;
  const label = findColumn(columns, labelName, ['--label']);
  const task = taskOf(label, asked);
  const others = columns.filter((column) => column !== label);
  const freeText = await findFreeText(profile);
  const ids = others.filter((column) => isIdLike(column, rows) && (isNamedAsId(column) || !freeText.includes(column)));
  const id = ids.find(({ distinct }) => distinct === rows);
  const ignored = others.filter((column) => column !== id && reasonToIgnore(column, ids.includes(column)));
  const features = others.filter((column) => column !== id && !ignored.includes(column));
  if (features.length === 0) {
    throw new AssayError('INVALID_DATA', 'No column can be a feature: each is an id or constant.', {
      hint: 'Add columns that are known before the outcome.',
    });
  }
  const classes = LABEL_KINDS[task].hasClasses ? await readClasses(profile, label) : undefined;
  const leaks = await leaksOf(profile, label, features, classes);
  const sparse = features.filter((column) => hasFewRowsPerValue(column, rows));
  const split = await draftSplit(profile, { ids, sparse }, label, !classes);
  const used = features.filter((column) => column !== split.column);
  const ignoreLines = [
    ...ignored.map((column) => `  - ${inline(column.name)} # ${reasonToIgnore(column, ids.includes(column))}`),
    ...leaks.map(({ column, evidence }) => `  # - ${inline(column)} # possible leak: alone it gives ${evidence}`),
  ];
  return {
    task,
    purpose: `Compares a linear model, boosting and auto for ${inline(label.name)} on ${counted(used.length, 'feature')}.`,
    lines: [
      `label: ${inline(label.name)}${asked ? '' : doubtAbout(label, task, rows)}`,
      ...(classes ? positiveLines(classes) : []),
      ...(classes ? [] : await limitLines(profile, label)),
      ...(id ? [`id: ${inline([id.name])} # copied to predictions, never a feature`] : []),
      ...(ignoreLines.length ? [ignored.length ? 'ignore:' : '# ignore:', ...ignoreLines] : []),
      split.line,
      ...featureLines(used, freeText),
      ...(classes?.classes.length === 2 ? ['# threshold: f1 # in place of 0.5; chosen inside the training rows'] : []),
      'grid: # each value is a run of its own',
      '  model:',
      `    - ${LABEL_KINDS[task].linear}`,
      '    - gbt',
      '    - { type: auto, effort: quick } # for the model that you keep, use effort: normal',
    ],
    findings: [...split.findings, ...leaks.map(leakFinding)],
  };
}
