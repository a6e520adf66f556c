import type { SourcePlace, TargetPlace } from '../../../connectors/connector.js';
import * as connectors from '../../../connectors/index.js';
import { describePlace, isUrl } from '../../../connectors/place.js';
import { mayOverlap } from '../../../connectors/remote-files/overlap.js';
import { checkSecrets } from '../../../connectors/secrets.js';
import { hasListed } from '../../../connectors/tables/mapping.js';
import { AssayError, type KeyPath } from '../../../core/errors.js';
import type { FileFormat } from '../../../data/formats/format.js';
import { extensionOf, FILE_FORMATS, formatNamed } from '../../../data/formats/index.js';
import type { FileSource } from '../../../data/options.js';

export { describePlace };

/** Where a source or an output is. */
export interface ClusterPlace {
  path?: string;
  catalog?: string;
  sparkFormat?: string;
  options?: Record<string, string | number | boolean>;
  format?: string;
}

export type ClusterSource = ClusterPlace & Partial<Omit<FileSource, 'format'>>;
export type ClusterTarget = TargetPlace;

const PLACE_KEYS = ['path', 'catalog', 'sparkFormat', 'options', 'format', 'table'];
const CSV_READING = ['encoding', 'delimiter', 'header', 'columns', 'types', 'blanks'];
const CSV_WRITING = ['header', 'delimiter', 'dateFormat'];
const MODES = ['error', 'create', 'overwrite', 'append'];

/**
 * True if only the cluster opens this place. If this machine has no S3 settings, the cluster opens S3 with its own
 * keys.
 */
export function isInCluster({ path = '', catalog, sparkFormat, options }: ClusterPlace): boolean {
  if (catalog || sparkFormat) return true;
  const { AWS_ACCESS_KEY_ID, AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3 } = process.env;
  if (/^s3:/i.test(path) && !AWS_ACCESS_KEY_ID && !AWS_ENDPOINT_URL && !AWS_ENDPOINT_URL_S3) return true;
  return isUrl(path) && !connectors.connectorOf({ path, options });
}

const extensionAt = ({ path = '' }: ClusterPlace): string => extensionOf(path.replace(/\/$/, ''));

/** The file format that a place's `format` or extension names, if any. */
const fileFormatOf = (place: ClusterPlace): FileFormat | undefined =>
  place.format
    ? formatNamed(place.format)
    : FILE_FORMATS.find((format) => (format.spark ?? format).extensions.includes(extensionAt(place)));

/** Spark's name for the format; undefined for a catalog table, which has its own. */
export function formatOf(place: ClusterPlace): string | undefined {
  if (place.sparkFormat || place.catalog) return place.sparkFormat;
  // Only Spark reads ORC, so Assay's table of formats does not have it.
  return fileFormatOf(place)?.spark?.name ?? place.format ?? (extensionAt(place) === 'orc' ? 'orc' : 'csv');
}

/** What the place holds, if only this machine can read it. */
function localOnlyContent(place: ClusterPlace): string | undefined {
  if (place.sparkFormat || place.catalog) return undefined;
  if (!place.format && extensionAt(place) === 'zip') return 'zip archives';
  const format = fileFormatOf(place);
  return format?.spark ? undefined : format?.title;
}

/** Whether Assay's own rules for CSV apply. With `sparkFormat: csv`, Spark's do. */
export const isOurCsv = (place: ClusterPlace): boolean => !place.sparkFormat && formatOf(place) === 'csv';

function checkPlace(place: ClusterPlace, allowed: readonly string[], at: KeyPath): void {
  const refuse = (key: string, message: string, hint?: string): never => {
    throw new AssayError('UNSUPPORTED', message, { path: [...at, key], hint });
  };
  checkSecrets(place, at);
  if (place.path && place.catalog) refuse('catalog', 'Give a path or a catalog table, not both.');
  const local = localOnlyContent(place);
  if (local)
    refuse('path', `Spark cannot read ${local} as a table of columns.`, 'Name a local file, which is uploaded.');
  const [stray] =
    Object.entries(place).find(([key, value]) => value !== undefined && ![...PLACE_KEYS, ...allowed].includes(key)) ??
    [];
  if (stray)
    refuse(
      stray,
      `In the cluster, "${stray}" cannot be applied to this format.`,
      'Use a local path, or do it in prep.',
    );
}

export const checkClusterSource = (source: ClusterPlace, at: KeyPath): void =>
  checkPlace(source, isOurCsv(source) ? CSV_READING : [], at);

function refuseOptions({ options }: ClusterPlace, at: KeyPath): void {
  if (!options) return;
  const message = 'Options are for a URL, a catalog table or a Spark data source.';
  throw new AssayError('UNSUPPORTED', message, { path: [...at, 'options'] });
}

export function checkSource(source: SourcePlace, at: KeyPath): void {
  if (isInCluster(source)) checkClusterSource(source, at);
  else {
    refuseOptions(source, at);
    connectors.checkAt(at, () => connectors.checkSource(source));
  }
}

export const modeOf = ({ mode, options }: ClusterTarget): string => String(mode ?? options?.mode ?? 'create');

/** True if two places are the same, or one is a folder that holds the other. */
function overlap(a: ClusterPlace, b: ClusterPlace): boolean {
  if (a.catalog) return a.catalog.toLowerCase() === b.catalog?.toLowerCase();
  const table = ({ options = {} }: ClusterPlace): string | undefined =>
    options.dbtable === undefined ? undefined : `${options.url} ${options.dbtable}`;
  const [first, second] = [a, b].map((place) => place.path?.replace(/\/*$/, '/') ?? table(place));
  if (!first || !second) return false;
  return a.path ? first.startsWith(second) || second.startsWith(first) : first === second;
}

export function checkTarget(target: ClusterTarget, sources: readonly ClusterPlace[], at: KeyPath): void {
  if (!isInCluster(target)) {
    refuseOptions(target, at);
    connectors.checkAt(at, () => connectors.checkTarget(target));
    return;
  }
  checkPlace(target, ['columns', 'mode', ...(isOurCsv(target) ? CSV_WRITING : [])], at);
  if (!MODES.includes(modeOf(target)) || hasListed(target)) {
    throw new AssayError(
      'INVALID_EXPERIMENT',
      `"${hasListed(target) ? 'listed' : modeOf(target)}" is not allowed here.`,
      {
        path: [...at, ...(target.options?.mode ? ['options'] : []), 'mode'],
        hint: 'In the cluster the modes are create, overwrite and append. A database under `url` takes an upsert.',
      },
    );
  }
  const replaces = ({ path = '' }: ClusterPlace): boolean =>
    modeOf(target) === 'overwrite' && mayOverlap(target.path ?? '', path);
  if (!sources.some((source) => overlap(target, source) || replaces(source))) return;
  throw new AssayError('INVALID_ARGUMENT', `Writing to ${describePlace(target)} would change an input.`, {
    path: at,
    hint: 'Write somewhere else.',
  });
}
