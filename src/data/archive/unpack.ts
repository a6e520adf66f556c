// Finds the table in a gzip file or a zip archive, and unpacks it within the limit.
import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { AssayError, listOf, messageOf, suggest } from '../../core/errors.js';
import { readBytes, type Scratch } from '../bytes.js';
import { type InputFile, isHidden, nameOrder, partitionOf, segmentPattern } from '../files.js';
import { unpackingAllowance } from '../limits.js';
import { startsAsZip, startsWith } from '../signatures.js';
import { tableHolding, tableRefusal } from '../table-formats.js';
import { withZip, type ZipMember } from './zip.js';

/** A table's content, in a regular file that can be read more than once. */
export interface Unpacked {
  /** The name that messages give. */
  file: string;
  path: string;
  compression?: 'gzip' | 'zip';
  partition: InputFile['partition'];
}

type Allowance = ReturnType<typeof unpackingAllowance>;

const GUNZIP_BYTES = 2 ** 18;
const WORKBOOK_PART = /^\/?(?:\[Content_Types\]\.xml|xl\/workbook\.(?:xml|bin)|META-INF\/manifest\.xml)$/i;
const ABOUT_THE_DATA =
  /(?:^|\/)(?:(?:read_?me|licen[cs]e|notice|copying|citation|changelog)[^/]*|index|thumbs\.db|desktop\.ini)$|\.(?:md|pdf|docx?|rtf|html?|names|png|jpe?g|py|r|ipynb|sql)$/i;

export const isZip = (path: string): boolean => startsAsZip(readBytes(path, 0, 4));

async function gunzipped(packed: Unpacked, take: Allowance, scratch: Scratch): Promise<Unpacked> {
  if (!startsWith(readBytes(packed.path, 0, 2), '1f8b')) return packed;
  const path = scratch('bin');
  async function* withinLimit(pieces: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const piece of pieces) {
      take(piece.length);
      yield piece;
    }
  }
  try {
    const gunzip = createGunzip({ chunkSize: GUNZIP_BYTES });
    await pipeline(createReadStream(packed.path), gunzip, withinLimit, createWriteStream(path));
  } catch (cause) {
    if (!(cause as NodeJS.ErrnoException).code?.startsWith('Z_')) throw cause;
    const details = { file: packed.file, hint: 'Copy or compress it again.', cause };
    throw new AssayError('INVALID_DATA', `The gzip file is damaged: ${messageOf(cause)}.`, details);
  }
  return { ...packed, path, compression: packed.compression ?? 'gzip' };
}

/**
 * Matches the names that Spark, Hive and pyarrow give to the parts of one table. Other files may be different tables
 * with the same columns.
 */
const isPartFile = ({ name }: ZipMember): boolean => /(?:^|\/)(?:part[-._]|\d{6}_\d+)[^/]*$|=[^/]*\/[^/]+$/.test(name);

function refuseTableMembers(chosen: ZipMember[], all: ZipMember[], file: string): void {
  const [names, allNames] = [chosen, all].map((members) => members.map(({ name }) => name));
  const table = tableHolding(names, allNames);
  if (table) throw tableRefusal({ ...table, folder: table.folder ? `${file}/${table.folder}` : file });
}

function chooseMembers(all: ZipMember[], wanted: string | undefined, file: string): ZipMember[] {
  const visible = all.filter(({ name }) => !name.split('/').some((segment) => segment !== '.' && isHidden(segment)));
  const names = visible.map(({ name }) => name);
  if (wanted !== undefined) {
    const pattern = segmentPattern(wanted);
    const exact = all.filter(({ name }) => name === wanted);
    const like = visible.filter(({ name }) => pattern.test(name) || pattern.test(name.replace(/.*\//, '')));
    if (exact.length > 0) return exact;
    refuseTableMembers(like, all, file);
    if (like.length > 0) return like;
    throw new AssayError('INVALID_DATA', `The archive has no file "${wanted}".`, {
      file,
      hint: suggest(wanted, names),
    });
  }
  const tables = visible.filter(({ name }) => !ABOUT_THE_DATA.test(name));
  refuseTableMembers(tables, all, file);
  if (tables.length === 1 || (tables.length > 1 && tables.every(isPartFile))) return tables;
  if (tables.length === 0) {
    const hint = names.length ? `It holds ${listOf(names)}. If one is a table, name it with \`member\`.` : undefined;
    throw new AssayError('INVALID_DATA', 'The archive holds no table.', { file, hint });
  }
  throw new AssayError('AMBIGUOUS_DATA', `The archive holds ${listOf(tables.map(({ name }) => name))}.`, {
    file,
    hint: 'Name one with `member`, or several parts of one table with a pattern such as `member: "*.csv"`.',
  });
}

const isWorkbook = (members: readonly ZipMember[]): boolean => members.some(({ name }) => WORKBOOK_PART.test(name));

/** Copies a pipe to a file, and unpacks gzip and zip. A workbook is a zip archive too, but it is left as it is. */
export async function unpack(input: InputFile, member: string | undefined, scratch: Scratch): Promise<Unpacked[]> {
  const { origin: file = input.path, partition } = input;
  let { path } = input;
  if (!statSync(path).isFile()) {
    path = scratch('bin');
    await pipeline(createReadStream(input.path), createWriteStream(path));
  }
  const take = unpackingAllowance(statSync(path).size, file);
  const whole = await gunzipped({ file, path, partition }, take, scratch);
  if (!isZip(whole.path)) return [whole];
  return withZip(whole.path, file, async (members) => {
    if (isWorkbook(members)) return [whole];
    const chosen = chooseMembers(members, member, file).sort((a, b) => nameOrder(a.name, b.name));
    for (const { size } of chosen) take(size);
    const tables: Unpacked[] = [];
    for (const { name, content } of chosen) {
      const folders = [...partition, ...partitionOf('.', name)];
      const copy: Unpacked = { file: `${file}/${name}`, path: scratch('bin'), compression: 'zip', partition: folders };
      await pipeline(content(), createWriteStream(copy.path));
      const table = await gunzipped(copy, take, scratch);
      if (isZip(table.path) && !(await withZip(table.path, table.file, async (inner) => isWorkbook(inner)))) {
        const hint = 'Unpack the outer one first.';
        throw new AssayError('UNSUPPORTED', 'This is an archive inside an archive.', { file: table.file, hint });
      }
      tables.push(table);
    }
    return tables;
  });
}
