import type { BigIntStats } from 'node:fs';
import { type FileHandle, mkdir, open, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { type Notes, raise } from '../core/context.js';
import { AssayError, counted, messageOf } from '../core/errors.js';
import { serveFinding } from './findings.js';

/** When more than this waits for a slow disk, new lines are dropped, so that the server's memory stays bounded. */
const MAX_WAITING_BYTES = 2 ** 26;
const NEWLINE = 10;

interface LogFile {
  handle: FileHandle;
  stats: BigIntStats;
  endsInMidLine: boolean;
}

function countLines(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) count++;
  return count;
}

async function lastByte(path: string, size: bigint): Promise<number> {
  const handle = await open(path, 'r');
  const { buffer } = await handle.read(Buffer.alloc(1), 0, 1, Number(size) - 1).finally(() => handle.close());
  return buffer[0];
}

async function openFile(path: string): Promise<LogFile> {
  await mkdir(dirname(path), { recursive: true });
  // Only the owner may read the log, because the rows may hold personal data.
  const handle = await open(path, 'a', 0o600);
  const stats = await handle.stat({ bigint: true });
  const last = stats.isFile() && stats.size > 0 ? await lastByte(path, stats.size).catch(() => NEWLINE) : NEWLINE;
  return { handle, stats, endsInMidLine: last !== NEWLINE };
}

const reasonOf = (error: unknown): string => messageOf(error).split(',')[0];

/** Appends whole lines to whichever file has the path, and counts those that it could not write. */
export class RequestLog {
  private waiting: Buffer[] = [];
  private waitingBytes = 0;
  private writing?: Promise<void>;
  /** The number of rows that were not logged since the last report. */
  private lost = 0;

  private constructor(
    private readonly path: string,
    private file: LogFile,
    private readonly notes: Notes,
  ) {}

  static async open(path: string, notes: Notes): Promise<RequestLog> {
    const file = await openFile(path).catch((cause) => {
      throw new AssayError('WRITE_FAILED', `Could not open the log ${path}: ${reasonOf(cause)}.`, {
        hint: 'Check the path and its permissions.',
        cause,
      });
    });
    if (file.endsInMidLine)
      raise(
        notes,
        serveFinding(
          'serve.log-partial-line',
          `${path} ends in half a line. Remove that line, or give "assay monitor" --read badRows=skip.`,
          { subject: path },
        ),
      );
    return new RequestLog(resolve(path), file, notes);
  }

  add(lines: Buffer): void {
    if (this.waitingBytes > MAX_WAITING_BYTES) {
      this.lose(lines, 'the disk cannot keep up');
      return;
    }
    this.waiting.push(lines);
    this.waitingBytes += lines.length;
    this.writing ??= this.writeWaiting();
  }

  async close(): Promise<void> {
    await this.writing;
    await this.file.handle
      .close()
      .catch((error) => this.reportLoss(`Could not close ${this.path}: ${reasonOf(error)}.`));
    if (this.lost) this.reportLoss(`${counted(this.lost, 'row')} could not be logged to ${this.path}.`);
  }

  private reportLoss(message: string): void {
    raise(this.notes, serveFinding('serve.log-incomplete', message, { subject: this.path }));
  }

  private lose(lines: Buffer, reason: string): void {
    if (this.lost === 0) this.reportLoss(`Requests are answered, but not logged to ${this.path}: ${reason}.`);
    this.lost += countLines(lines);
  }

  private async writeWaiting(): Promise<void> {
    let isWritten = false;
    while (this.waiting.length) {
      const lines = Buffer.concat(this.waiting.splice(0));
      isWritten = await this.append(lines);
      this.waitingBytes -= lines.length;
    }
    this.writing = undefined;
    if (!isWritten || this.lost === 0) return;
    this.reportLoss(`Requests are logged to ${this.path} again. It lacks ${counted(this.lost, 'row')}.`);
    this.lost = 0;
  }

  /** After a rotation the path names another file, or none. */
  private async followPath(): Promise<void> {
    const { handle, stats } = this.file;
    if (!stats.isFile()) return;
    const found = await stat(this.path, { bigint: true }).catch(() => undefined);
    if (found?.ino === stats.ino && found.dev === stats.dev) return;
    this.file = await openFile(this.path);
    await handle.close();
  }

  private async append(lines: Buffer): Promise<boolean> {
    let written = 0;
    try {
      await this.followPath();
      if (this.file.endsInMidLine) await this.file.handle.write('\n');
      this.file.endsInMidLine = false;
      while (written < lines.length) written += (await this.file.handle.write(lines, written)).bytesWritten;
      return true;
    } catch (error) {
      const whole = lines.subarray(0, written).lastIndexOf(NEWLINE) + 1;
      this.lose(lines.subarray(whole), reasonOf(error));
      if (written > whole) await this.removePartialLine(written - whole);
      return false;
    }
  }

  /** Removes the incomplete line that a write to a full disk leaves. */
  private async removePartialLine(bytes: number): Promise<void> {
    const { handle } = this.file;
    try {
      const { size } = await handle.stat();
      // A rotation may have emptied the file in the meantime.
      if (size >= bytes) await handle.truncate(size - bytes);
    } catch {
      this.file.endsInMidLine = true;
    }
  }
}
