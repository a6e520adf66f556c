import { isUtf8 } from 'node:buffer';
import zlib from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { AssayError, counted, messageOf } from '../../core/errors.js';
import { MAX_ARCHIVE_ENTRIES } from '../limits.js';

export interface ZipMember {
  name: string;
  /** The unpacked size that the archive's directory states. Longer content is an error. */
  size: number;
  content(): AsyncIterable<Buffer>;
}

/** Windows writes names in the machine's own code page. */
const nameOf = ({ fileNameRaw }: Entry): string =>
  new TextDecoder(isUtf8(fileNameRaw) ? 'utf-8' : 'gb18030').decode(fileNameRaw).replaceAll('\\', '/');

function damaged(file: string, cause: unknown): unknown {
  if (cause instanceof AssayError || (cause as NodeJS.ErrnoException).syscall) return cause;
  const message = `This is not a whole zip archive or workbook: ${messageOf(cause).replace(/\.$/, '')}.`;
  return new AssayError('INVALID_DATA', message, { file, hint: 'Copy, download or save it again.', cause });
}

async function* contentOf(zip: ZipFile, entry: Entry, file: string): AsyncIterable<Buffer> {
  if (!entry.canDecodeFileData()) {
    const why = entry.isEncrypted() ? 'has a password' : 'uses a compression method other than Deflate';
    throw new AssayError('UNSUPPORTED', `The archive ${why}.`, { file, hint: 'Unpack it first.' });
  }
  try {
    let checksum = 0;
    for await (const piece of await zip.openReadStreamPromise(entry)) {
      // Node has had `crc32` since 20.15.
      checksum = zlib.crc32?.(piece, checksum) ?? entry.crc32;
      yield piece;
    }
    if (checksum !== entry.crc32) throw new Error(`the checksum of ${nameOf(entry)} does not match`);
  } catch (cause) {
    throw damaged(file, cause);
  }
}

/** Calls `use` with an archive's files. They come from the central directory, which streaming writers also fill in. */
export async function withZip<T>(path: string, file: string, use: (members: ZipMember[]) => Promise<T>): Promise<T> {
  const { default: yauzl } = await import('yauzl');
  const members: ZipMember[] = [];
  let opened: ZipFile | undefined;
  try {
    try {
      const zip = await yauzl.openPromise(path, { autoClose: false, decodeStrings: false });
      opened = zip;
      if (zip.entryCount > MAX_ARCHIVE_ENTRIES) {
        const message = `The archive holds more than ${counted(MAX_ARCHIVE_ENTRIES, 'file')}, which is the limit.`;
        throw new AssayError('LIMIT_EXCEEDED', message, { file, hint: 'Unpack it first.' });
      }
      for await (const entry of zip.eachEntry()) {
        members.push({ name: nameOf(entry), size: entry.uncompressedSize, content: () => contentOf(zip, entry, file) });
      }
    } catch (cause) {
      throw damaged(file, cause);
    }
    return await use(members.filter(({ name }) => !name.endsWith('/')));
  } finally {
    opened?.close();
  }
}
