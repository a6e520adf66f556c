// Commands that read no data load this table too, so a format imports a large reader or writer only when it is used.
import { joinedWith } from '../../core/errors.js';
import type { FormatReadOption } from '../option-schemas.js';
import { arff } from './arff.js';
import { csv } from './csv/index.js';
import type { FileFormat, FormatWriter } from './format.js';
import { jsonl } from './json/index.js';
import { libsvm } from './libsvm.js';
import { parquet } from './parquet/index.js';
import { workbook } from './workbook/index.js';

/** Detection tries them in this order. */
const TABLE = [csv, parquet, jsonl, workbook, arff, libsvm] as const;

type Listed = (typeof TABLE)[number];
export type ListedFormat = FileFormat & { name: Listed['name'] };
export type WritableFormat = Extract<Listed, { writer: FormatWriter }>;

export const FILE_FORMATS: readonly ListedFormat[] = TABLE;
export const WRITABLE_FORMATS = TABLE.filter((format): format is WritableFormat => 'writer' in format);

/** For a text file that no other format claims, and for an output whose extension names no format. */
export const DEFAULT_FORMAT = csv;

export const formatNamed = (name: string | undefined): ListedFormat | undefined =>
  FILE_FORMATS.find((format) => format.name === name);

/** In lower case, without the dot, and ignoring a final `.gz`. Empty if there is none. */
export const extensionOf = (path: string): string => /\.(\w+)(?:\.gz)?$/.exec(path.toLowerCase())?.[1] ?? '';

export const hasExtension = (path: string, { extensions }: Pick<FileFormat, 'extensions'>): boolean =>
  extensions.includes(extensionOf(path));

/** Such as `CSV, Parquet or JSON`. */
export function titlesOf(formats: readonly FileFormat[], conjunction: 'and' | 'or'): string {
  const titles = formats.map(({ title }) => title);
  return joinedWith(conjunction, titles);
}

export const formatsWithOption = (option: FormatReadOption): FileFormat[] =>
  FILE_FORMATS.filter(({ options }) => options.includes(option));

export const readableFormatsHint = (): string =>
  `Assay reads ${titlesOf(FILE_FORMATS, 'and')}, either plain or inside gzip or zip.`;
