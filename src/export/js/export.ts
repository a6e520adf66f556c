import type { Registry } from '../../core/stage/registry.js';
import type { ColumnSchema, ColumnType } from '../../core/table/columns.js';
import { BLANK_MARKS } from '../../data/values/cells.js';
import { blankNumbers } from '../../data/values/numbers.js';
import type { ModelData } from '../../model/file/data.js';
import { writeModel } from '../program/model.js';
import type { ProgramResult } from '../program/results.js';
import { keyOf, literal } from './literal.js';
import { JsProgram } from './program.js';
import { FIELDS, READ_ID } from './reading.js';

export interface ExportedModule {
  /** An ES module with no imports, which exports `predict(row)`. */
  code: string;
  /** Its TypeScript declarations. */
  types: string;
}

const FIELD_TYPES: Record<ColumnType, string> = {
  integer: 'number',
  number: 'number',
  text: 'string',
  boolean: 'boolean',
  date: 'Date | string',
  timestamp: 'Date | string',
};

const fieldTypeOf = ({ type, bigint }: ColumnSchema): string => `${bigint ? 'bigint | ' : ''}${FIELD_TYPES[type]}`;

/** An id is copied as it is given. Its declared type covers numbers and strings, and what training saw. */
function idTypeOf({ type, bigint }: ColumnSchema): string {
  const further = bigint ? 'bigint | ' : type === 'boolean' ? 'boolean | ' : '';
  return `${further}string | number | null`;
}

function declarations(
  columns: readonly ColumnSchema[],
  ids: readonly ColumnSchema[],
  results: readonly ProgramResult[],
): string[] {
  const idFields = (others: readonly { name: string }[]): string[] =>
    ids
      .filter((id) => !others.some(({ name }) => name === id.name))
      .map((id) => `  ${keyOf(id.name)}?: ${idTypeOf(id)};`);
  const typeOf = ({ values, mayBeBlank }: ProgramResult): string =>
    values ? [...new Set(values)].map(literal).join(' | ') : `number${mayBeBlank ? ' | null' : ''}`;
  return [
    '/** Give null for a blank. Further fields are ignored. */',
    'export interface Row {',
    ...idFields(columns),
    ...columns.map((column) => `  ${keyOf(column.name)}${column.optional ? '?' : ''}: ${fieldTypeOf(column)} | null;`),
    '}\n',
    'export interface Prediction {',
    ...idFields(results),
    ...results.map((result) => `  ${keyOf(result.name)}: ${typeOf(result)};`),
    '}\n',
    '/** Throws an Error with a `code` when a field is missing, or holds what the model cannot read. */',
    'export function predict(row: Row): Prediction;',
  ];
}

/** The model's feature stages, estimator, calibration and threshold as one JavaScript module. */
export async function exportJs(model: ModelData, registry: Registry): Promise<ExportedModule> {
  const program = new JsProgram();
  const { columns, results } = await writeModel(model, program, registry);
  const { blanks = [] } = model.inputs[0].options;
  const ids = model.id.flatMap((id) => model.inputs[0].columns.filter(({ name }) => name === id));
  const body = [
    "if (typeof row !== 'object' || row === null || Array.isArray(row)) fail('A row is an object of fields.');",
    ...program.statements,
    'const result = {};',
    ...ids.map(({ name }) => `copyId(row, ${literal(name)}, result);`),
    ...results.map(({ name, value, values, mayBeBlank }) => {
      const number = mayBeBlank ? `Number.isNaN(${value}) ? null : ${value}` : value;
      return `result[${literal(name)}] = ${values ? `${program.constant(literal(values))}[${value}]` : number};`;
    }),
    'return result;',
  ];
  const header = `// Predictions of ${literal(model.experiment)}, run ${literal(model.run)}. Written by Assay.\n`;
  const code = [
    header,
    `const TIMEZONE = ${literal(model.timezone)};`,
    `const BLANKS = ${literal([...BLANK_MARKS, ...blanks])};`,
    `const BLANK_NUMBERS = ${literal(blankNumbers(blanks))};`,
    FIELDS,
    ...(ids.length ? [READ_ID] : []),
    ...program.helpers,
    '',
    ...[...program.constants].map(([source, name]) => `const ${name} = ${source};`),
    '\nexport function predict(row) {',
    ...body.map((statement) => `  ${statement}`),
    '}\n',
  ];
  return { code: code.join('\n'), types: [header, ...declarations(columns, ids, results), ''].join('\n') };
}
