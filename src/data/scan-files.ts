// Unpacks the files of a source, finds their formats, and hands them to the right reader.
import { statSync } from 'node:fs';
import { AssayError } from '../core/errors.js';
import { startThreads } from '../numeric/parallel.js';
import { unpack } from './archive/unpack.js';
import { survey } from './bytes.js';
import { type InputFile, unreadable } from './files.js';
import { detectBinaryFormat } from './formats/detect.js';
import type { FileFormat, TypedFormat } from './formats/format.js';
import { formatNamed } from './formats/index.js';
import type { FilePart, ReadJob, Scanned } from './part.js';
import type { TextPart } from './text/open.js';
import { readText } from './text/read-text.js';
import { WORTH_THREADS_BYTES } from './text/scan.js';

type Part = FilePart & { format?: FileFormat };

const typedFormatOf = ({ format }: Part): TypedFormat | undefined => (format?.kind === 'typed' ? format : undefined);
const isTextPart = (part: Part): part is TextPart => !typedFormatOf(part);

/** The tables in a file: itself, or what an archive holds. */
async function openParts(input: InputFile, { session, source, scratch }: ReadJob): Promise<Part[]> {
  const parts: Part[] = [];
  for (const unpacked of await unpack(input, source.member, scratch)) {
    const { path, file } = unpacked;
    if (statSync(path).size > WORTH_THREADS_BYTES) await startThreads(session.threads);
    const format = formatNamed(source.format) ?? detectBinaryFormat(path, file);
    parts.push({ ...unpacked, format, survey: survey(path) });
  }
  return parts;
}

/** `filled` lists the files that are not empty. */
export async function scanFiles(
  files: readonly InputFile[],
  job: ReadJob,
): Promise<{ filled: FilePart[]; scanned: Scanned }> {
  const filled: Part[] = [];
  for (const file of files) {
    const parts = await openParts(file, job).catch((error) => Promise.reject(unreadable(file.path, error)));
    for (const part of parts) if (part.survey.size > 0) filled.push(part);
  }
  if (filled.length === 0)
    throw new AssayError('INVALID_DATA', 'The file is empty.', { file: files[0].origin ?? files[0].path });
  const typed = typedFormatOf(filled[0]);
  const other = filled.find((part) => typedFormatOf(part) !== typed);
  if (other) {
    const message = `${filled[0].file} and ${other.file} are in different formats.`;
    const hint = `Narrow the path with a glob, such as data/*.${(typed ?? other.format)?.extensions[0]}.`;
    throw new AssayError('INVALID_DATA', message, { hint });
  }
  return { filled, scanned: await (typed ? typed.read(filled, job) : readText(filled.filter(isTextPart), job)) };
}
