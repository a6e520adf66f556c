// Delta Lake and similar table formats keep old rows in their files, and only a log says which rows are current. Assay
// does not read these logs, so it refuses such tables.
import { AssayError } from '../core/errors.js';

export interface TableFormat {
  /** With its article, as in "a Delta Lake table". */
  name: string;
  /** Matches a path, relative to the table's folder, that only this format has. */
  marker: RegExp;
  /** Matches the subfolders in which it keeps rows. Without this, it may keep them in any. */
  subfolder?: RegExp;
  /** What the files hold besides the live rows. */
  deadRows: string;
  /** Python that gives the live rows as a data frame of pandas. */
  python?: string;
  /** The source's keys that make Spark read the table through its log. */
  sparkSource?: string;
}

export interface FoundTable {
  format: TableFormat;
  folder: string;
}

const CHANGED_ROWS = 'rows that were deleted or replaced';

const TABLE_FORMATS: readonly TableFormat[] = [
  {
    name: 'a Delta Lake table',
    marker: /^_delta_log(?:\/|$)/,
    deadRows: CHANGED_ROWS,
    python: 'deltalake.DeltaTable(folder).to_pandas()',
    sparkSource: '`sparkFormat: delta`',
  },
  {
    name: 'a Hudi table',
    marker: /^\.hoodie(?:\/|$|_partition_metadata)/,
    deadRows: CHANGED_ROWS,
    sparkSource: '`sparkFormat: hudi`',
  },
  {
    name: 'an Iceberg table',
    marker: /^metadata\/(?:v\d+|\d{5,}-[\da-f-]{36})(?:\.gz)?\.metadata\.json(?:\.gz)?$/,
    deadRows: CHANGED_ROWS,
    python: 'pyiceberg.catalog.load_catalog(name).load_table(table).scan().to_pandas()',
    sparkSource: '`catalog: DATABASE.TABLE`',
  },
  {
    name: 'a Paimon table',
    marker: /^manifest\/manifest-list-[\da-f-]{36}-\d+$/,
    deadRows: CHANGED_ROWS,
    sparkSource: '`sparkFormat: paimon`',
  },
  {
    // Hive pads its numbers to seven digits. Eight digits alone are more likely a date, as in base_20240131.
    name: 'a transactional Hive table',
    marker:
      /^(?:base_\d{7}|delta_\d{7}_\d{7,}|(?:delete_)?delta_\d{7,}_\d{7,}_\d{4}|delete_delta_\d{7,}_\d{7,})(?:_v\d+)?(?:\/|$)/,
    subfolder: /^(?:base|delta|delete_delta)_\d{7}/,
    deadRows: CHANGED_ROWS,
  },
  {
    // Its log is in a database, so only the names of its files show it.
    name: 'a DuckLake table',
    marker: /^ducklake-[\da-f-]{36}(?:-delete)?\.parquet$/,
    subfolder: /=/,
    deadRows: CHANGED_ROWS,
  },
  {
    name: 'the output of a Spark stream',
    marker: /^_spark_metadata(?:\/|$)/,
    subfolder: /=/,
    deadRows: 'rows of batches that failed and were written again',
    sparkSource: '`sparkFormat: parquet` (or `csv` or `json`, as the stream wrote it)',
  },
];

/** Subfolders with ordinary names. Only their contents show that a folder is a table, so callers must list them too. */
export const MARKER_FOLDERS: readonly string[] = ['metadata', 'manifest'];

/** No format keeps live rows under a hidden folder, unless that is a partition such as `_day=1`. */
const isOutsideTables = (folderName: string): boolean => /^[._][^=]*$/.test(folderName);

/**
 * The table that holds any of the `files`, however far above them its folder is. Paths have `/`.
 * `entriesOf` gives the paths in a folder, relative to it. They must include hidden names, and the entries of any
 * `MARKER_FOLDERS`, such as `metadata/v1.metadata.json`.
 */
export function tableAbove(
  files: readonly string[],
  entriesOf: (folder: string) => readonly string[],
): FoundTable | undefined {
  const formats = new Map<string, TableFormat[]>();
  const formatsAt = (folder: string): TableFormat[] => {
    const entries = entriesOf(folder);
    return TABLE_FORMATS.filter(({ marker }) => entries.some((entry) => marker.test(entry)));
  };
  for (const file of files) {
    const names = file.split('/').slice(0, -1);
    for (let depth = names.length; depth >= 0 && !isOutsideTables(names[depth] ?? ''); depth--) {
      const folder = names.slice(0, depth).join('/');
      if (!formats.has(folder)) formats.set(folder, formatsAt(folder));
      const format = formats
        .get(folder)
        ?.find(({ subfolder }) => depth === names.length || !subfolder || subfolder.test(names[depth]));
      if (format) return { format, folder };
    }
  }
  return undefined;
}

/**
 * The table that holds any of the `chosen` files, judged by a listing of `all` files, hidden ones included.
 * Paths have `/` and start from one root. The table's `folder` is empty if it is that root.
 */
export function tableHolding(chosen: readonly string[], all: readonly string[]): FoundTable | undefined {
  const entries = new Map<string, Set<string>>();
  for (const path of all) {
    const names = path.split('/');
    for (const [depth, name] of names.entries()) {
      const folder = names.slice(0, depth).join('/');
      const entry = MARKER_FOLDERS.includes(name) ? names.slice(depth, depth + 2).join('/') : name;
      entries.set(folder, (entries.get(folder) ?? new Set<string>()).add(entry));
    }
  }
  return tableAbove(chosen, (folder) => [...(entries.get(folder) ?? [])]);
}

/** The refusal to read a table's files as plain parts. `folder` is named as the user knows it: a path or a URL. */
export function tableRefusal({ format, folder }: FoundTable): AssayError {
  const { name, deadRows, python, sparkSource } = format;
  const how = python ? ` In Python: ${python}.to_parquet("live.parquet").` : '';
  const onSpark = sparkSource ? ` Or run with --spark and ${sparkSource}, on a cluster that can read this format.` : '';
  return new AssayError(
    'UNSUPPORTED',
    `${folder} is ${name}, which Assay cannot read as plain files. They may still hold ${deadRows}.`,
    { hint: `Export the live rows to a Parquet file, and name that file.${how}${onSpark}` },
  );
}

/** The refusal to add a file to a table's folder, or to replace one there. */
export const tableWriteRefusal = ({ format, folder }: FoundTable): AssayError =>
  new AssayError(
    'UNSUPPORTED',
    `${folder} is ${format.name}, which Assay cannot write into. A file that its log does not list is no part of it, and may be deleted.`,
    { path: ['path'], hint: "Write to a file outside that folder, and load it with the table's own tools." },
  );
