// Files in a store are copied to and from a working folder, so that they are read and written as local files are.

import { createWriteStream, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Context } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { type InputFile, WILDCARD } from '../../data/files.js';
import {
  DEFAULT_FORMAT,
  FILE_FORMATS,
  formatNamed,
  hasExtension,
  type ListedFormat,
} from '../../data/formats/index.js';
import { makeWorkFolder, removeWorkFolder } from '../../data/work-folder.js';
import type {
  ClusterForm,
  FileAccess,
  OutgoingRows,
  Read,
  ReadRequest,
  SourcePlace,
  TargetPlace,
  WriteRequest,
} from '../connector.js';
import { readLocalFile, writeLocalFile } from '../file.js';
import { inParallel } from '../in-parallel.js';
import { alreadyExists } from '../place.js';
import { findFile, type Located, locate } from './locate.js';
import { filesAt } from './source-files.js';
import { nameOf, type OpenStore, type RemoteFile } from './store.js';
import { fileToWrite } from './target-file.js';

const DOWNLOADS_AT_ONCE = 4;

async function inWorkFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = makeWorkFolder();
  try {
    return await work(folder);
  } finally {
    removeWorkFolder(folder);
  }
}

/** DuckDB and the file system name the working copy in their messages. */
function renamed(error: unknown, copies: readonly Pick<InputFile, 'path' | 'origin'>[]): unknown {
  if (!(error instanceof AssayError)) return error;
  for (const { path, origin = path } of copies)
    for (const key of ['message', 'file', 'hint'] as const)
      if (error[key]) error[key] = error[key].replaceAll(path, () => origin);
  return error;
}

async function download({ store, root }: Located, file: RemoteFile, local: string): Promise<void> {
  if (file.size === 0) return writeFileSync(local, '');
  await store.download(file, () => createWriteStream(local));
  const { size } = statSync(local);
  if (size === file.size) return;
  throw new AssayError(
    'SERVICE_FAILED',
    `${root}/${file.path} arrived with ${size} bytes, but should have ${file.size}.`,
    {
      hint: 'It may be changing. Run it again.',
    },
  );
}

/** The copies are numbered, because a key may not be a valid file name, and two keys may differ only in letter case. */
export async function read(open: OpenStore, source: SourcePlace, request: ReadRequest): Promise<Read> {
  const { session, context, name } = request;
  const located = await locate(open, source, context.signal);
  const copies = (await filesAt(located)).map(({ file, partition }) => ({
    file,
    partition,
    path: session.scratchPath('bin'),
    origin: `${located.root}/${file.path}`,
  }));
  const total = copies.reduce((sum, { file }) => sum + file.size, 0) || 1;
  const underWay = new Set<string>();
  let done = 0;
  const report = (): void => {
    const sizes = [...underWay].map((path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0);
    context.progress(`downloading ${name}`, sizes.reduce((sum, size) => sum + size, done) / total);
  };
  const timer = setInterval(report, 250);
  await inParallel(
    copies,
    async ({ file, path }) => {
      underWay.add(path);
      await download(located, file, path);
      underWay.delete(path);
      done += file.size;
    },
    DOWNLOADS_AT_ONCE,
  ).finally(() => clearInterval(timer));
  report();
  return readLocalFile(source, { ...request, copies }).catch((error) => Promise.reject(renamed(error, copies)));
}

export async function probe(open: OpenStore, target: TargetPlace, signal?: AbortSignal): Promise<void> {
  await fileToWrite(await locate(open, target, signal), target);
}

export async function write(
  open: OpenStore,
  target: TargetPlace,
  rows: OutgoingRows,
  request: WriteRequest,
): Promise<number> {
  const { context } = request;
  const located = await locate(open, target, context.signal);
  const file = await fileToWrite(located, target);
  return inWorkFolder(async (folder) => {
    // The extensions choose the format and the compression.
    const local = join(folder, `file${/(?:\.\w{1,20}){0,2}$/.exec(file)?.[0]}`);
    const count = await writeLocalFile({ ...target, path: local, mode: undefined }, rows, request).catch((error) =>
      Promise.reject(renamed(error, [{ path: local, origin: `${located.root}/${file}` }])),
    );
    context.progress(`uploading ${nameOf(file)}`);
    if (await located.store.upload(local, file, target.mode === 'overwrite')) return count;
    throw alreadyExists(target, 'overwrite');
  });
}

export const fileAccess = (open: OpenStore): FileAccess => ({
  async load(url, maxBytes) {
    const located = await locate(open, { path: url });
    const file = await findFile(located);
    if (!file) return undefined;
    if (file.size > maxBytes)
      throw new AssayError('LIMIT_EXCEEDED', `The file is over ${maxBytes / 2 ** 20} MB.`, { file: url });
    return inWorkFolder(async (folder) => {
      await download(located, file, join(folder, 'file'));
      return readFileSync(join(folder, 'file'));
    });
  },

  async save(url, content, replace) {
    const { store, path } = await locate(open, { path: url });
    await inWorkFolder(async (folder) => {
      writeFileSync(join(folder, 'file'), content);
      if (!(await store.upload(join(folder, 'file'), path, replace))) throw alreadyExists({ path: url }, 'overwrite');
    });
  },
});

/** The format in which Spark can read all these files. Undefined if their names do not show one. */
function formatForSpark(names: readonly string[], given: string | undefined): ListedFormat | undefined {
  const fits = (name: string, { spark }: ListedFormat): boolean => spark !== undefined && hasExtension(name, spark);
  const typed = FILE_FORMATS.find(
    (format) =>
      format.kind === 'typed' &&
      format.spark &&
      (format.name === given || names.every((name) => fits(name, format) && !/\.gz$/i.test(name))),
  );
  if (typed) return typed;
  const texts = FILE_FORMATS.filter(({ kind }) => kind === 'text');
  if (!names.every((name) => texts.some((format) => fits(name, format)))) return undefined;
  // The extension may be that of a folder, as in events.jsonl/part-0.txt.
  const isInName = ({ spark }: ListedFormat): boolean =>
    Boolean(spark?.extensions.some((one) => names[0].toLowerCase().includes(`.${one}`)));
  return formatNamed(given) ?? texts.find((format) => format !== DEFAULT_FORMAT && isInName(format)) ?? DEFAULT_FORMAT;
}

/**
 * Spark is told the format, which a folder's name does not show. Its CSV reader would lose the columns of partition
 * folders.
 */
export async function onSpark(
  open: OpenStore,
  source: SourcePlace,
  context: Context,
): Promise<ClusterForm | undefined> {
  const located = await locate(open, source, context.signal);
  const { store, path } = located;
  const names = (await filesAt(located)).map(({ file }) => file.path);
  // Hadoop does not see a key with a doubled slash, and cannot open one with a colon in its name.
  if (names.some((name) => /^\/|\/\/|:/.test(name))) return undefined;
  const format = formatForSpark(names, source.format);
  const above = path.split(WILDCARD)[0];
  const folders = names.flatMap((name) =>
    name
      .slice(above.length)
      .split('/')
      .slice(WILDCARD.test(path) ? 0 : 1, -1),
  );
  // Spark opens no plain subfolder, and a glob hides the partition folders that it matches.
  const isLaidOut =
    folders.length === 0 || (format?.kind === 'typed' && above === path && folders.every((name) => name.includes('=')));
  if (!format || !isLaidOut || path.includes('**')) return undefined;
  const hadoop = await store.forHadoop();
  if (!hadoop) return undefined;
  const { root, options, secrets } = hadoop;
  const url = `${root}/${path}`;
  return {
    source: { ...source, path: url, format: format.name, options: { ...options, ...format.spark?.options } },
    secrets,
    host: store.host,
  };
}
