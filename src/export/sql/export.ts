import { type Notes, raise } from '../../core/context.js';
import { AssayError, suggest } from '../../core/errors.js';
import { type Dialect, quoteName, quoteValue } from '../../core/sql.js';
import type { Plugin } from '../../core/stage/stage.js';
import type { ModelData } from '../../model/file/data.js';
import { builtInStages } from '../../stages/built-in.js';
import { exportFinding } from '../findings.js';
import { prepSql } from './prep.js';
import { compilableBody, scoringSql } from './scoring.js';

export interface SqlExportOptions {
  dialect: Dialect;
  /** The table to score, such as `warehouse.loans`. Default: its name in the experiment. */
  table?: string;
  /** The further tables that the model's prep reads, by their names in the experiment. */
  tables?: Record<string, string>;
  /** For stages such as `rfm`: the day from which recency is counted. */
  asOf?: string;
  /** The stages of your own that the model was trained with. */
  plugins?: readonly Plugin[];
}

/** The first DuckDB release with the `lambda` keyword. It deprecates the arrow syntax that older releases need. */
export const OLDEST_DUCKDB = '1.3';

const NAME_PART = /"((?:[^"]|"")+)"|`((?:[^`]|``)+)`|[^."`]+/g;

/** Dots separate a catalog, a schema and a table, except between quotes. */
function quoteTable(name: string, dialect: Dialect): string {
  const parts = [...name.matchAll(NAME_PART)];
  if (parts.length === 0 || parts.map(([written]) => written).join('.') !== name) {
    throw new AssayError('INVALID_ARGUMENT', `"${name}" is not a table name.`, {
      hint: 'Write it as table or schema.table, with double quotes around a part that holds a dot.',
    });
  }
  return parts
    .map(([bare, quoted, ticked]) =>
      quoteName(quoted?.replaceAll('""', '"') ?? ticked?.replaceAll('``', '`') ?? bare, dialect),
    )
    .join('.');
}

function tableNames({ inputs }: ModelData, { dialect, table, tables = {} }: SqlExportOptions): string[] {
  const names = inputs.map(({ name }) => name);
  const given = new Map(Object.entries(tables));
  if (table !== undefined) given.set(names[0], table);
  const stray = [...given.keys()].find((name) => !names.includes(name));
  if (stray !== undefined) {
    throw new AssayError('INVALID_ARGUMENT', `The model reads no table "${stray}".`, { hint: suggest(stray, names) });
  }
  return names.map((name) => {
    const written = given.get(name);
    return written === undefined ? quoteName(name, dialect) : quoteTable(written, dialect);
  });
}

/** The session settings that the user's SQL in prep may depend on. */
function settingsOf({ timezone }: ModelData, dialect: Dialect): string[] {
  return dialect === 'spark'
    ? [
        `SET TIME ZONE ${quoteValue(timezone, dialect)};`,
        'SET spark.sql.ansi.enabled = true;',
        'SET spark.sql.timestampType = TIMESTAMP_NTZ;',
      ]
    : [`SET TimeZone = ${quoteValue(timezone, dialect)};`, 'SET ieee_floating_point_ops = false;'];
}

const comment = (text: string): string => `-- ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')}`;

/** The whole model, prep included, as one SELECT that needs nothing of Assay to run. */
export async function exportSql(model: ModelData, options: SqlExportOptions, notes: Notes): Promise<string> {
  const { dialect, asOf } = options;
  const registry = builtInStages.with(options.plugins ?? []);
  const body = compilableBody(model, registry);
  const tables = tableNames(model, options);
  const hasPrep = model.prep.some(({ trainOnly }) => !trainOnly);
  if (asOf !== undefined && !hasPrep) {
    throw new AssayError('INVALID_ARGUMENT', 'An as-of date is for stages such as rfm, and this model has no prep.');
  }
  const source = hasPrep ? await prepSql({ ...model, body }, { dialect, tables, asOf }, notes) : { from: tables[0] };
  const sql = await scoringSql(model, { dialect, registry, ...source });
  if (dialect === 'spark' && sql.includes('${')) {
    raise(
      notes,
      exportFinding(
        'export.spark-variable',
        'A name contains "${", which Spark may read as a variable. Run the SQL with spark.sql.variable.substitute off.',
      ),
    );
  }
  const header = [
    `Predictions of ${model.experiment}, run ${model.run}. Written for ${dialect} by Assay.`,
    ...(dialect === 'duckdb' ? [`It needs DuckDB ${OLDEST_DUCKDB} or later.`] : []),
    ...(hasPrep
      ? ['Assay runs prep with these settings; use them too:', ...settingsOf(model, dialect).map((line) => `  ${line}`)]
      : []),
  ];
  return `${header.map(comment).join('\n')}\n${sql}\n`;
}
