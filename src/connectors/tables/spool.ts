import { createHash } from 'node:crypto';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Context } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import { noRoom } from '../faults.js';

const FLUSH_CHARACTERS = 1 << 16;
const PROGRESS_MS = 200;
const QUOTE = 0x22;
const NEWLINE = 0x0a;

/**
 * A temporary CSV file that carries a store's rows to DuckDB. Memory use stays constant, the server never waits for a
 * model, and no row is used before the last has arrived. Each line starts with a dummy field, so that a row of one
 * blank is not an empty line.
 */
export class Spool {
  static readonly LINE_START = '0';
  rows = 0;
  /** An upper bound, in bytes. */
  longestLine = 0;
  /** Whether a line may lack its last fields. */
  isRagged = false;
  private readonly file: number;
  private readonly hash = createHash('sha256');
  private pending = '';
  private bytes = 0;
  private shownAt = performance.now();

  constructor(
    readonly path: string,
    private readonly name: string,
    private readonly context: Context,
  ) {
    this.file = openSync(path, 'w');
  }

  /** `fields` has a comma before each field. */
  addRow(fields: string): void {
    this.rows++;
    this.longestLine = Math.max(this.longestLine, 3 * fields.length);
    this.pending += `${Spool.LINE_START}${fields}\n`;
    if (this.pending.length > FLUSH_CHARACTERS) this.flush();
  }

  /** Lines that a server wrote, in pieces of any size. The caller sets `rows`. */
  async addLines(chunks: AsyncIterable<Buffer>): Promise<void> {
    let [isQuoted, lineStart] = [false, 0];
    for await (const chunk of chunks) {
      // It is enough to find one line's end in each piece: the last one outside quotes.
      let [from, end] = [0, -1];
      for (let quote = chunk.indexOf(QUOTE); from < chunk.length; quote = chunk.indexOf(QUOTE, from)) {
        const to = quote < 0 ? chunk.length : quote;
        if (!isQuoted) for (let at = to - 1; at >= from && end < from; at--) if (chunk[at] === NEWLINE) end = at;
        if (quote >= 0) isQuoted = !isQuoted;
        from = to + 1;
      }
      this.longestLine = Math.max(this.longestLine, this.bytes + chunk.length - lineStart);
      if (end >= 0) lineStart = this.bytes + end;
      this.addBytes(chunk);
    }
  }

  private addBytes(chunk: Buffer): void {
    this.hash.update(chunk);
    try {
      writeFileSync(this.file, chunk);
    } catch (error) {
      throw noRoom(error);
    }
    this.bytes += chunk.length;
    if (performance.now() - this.shownAt < PROGRESS_MS) return;
    this.shownAt = performance.now();
    const size = this.rows ? counted(this.rows, 'row') : `${Math.round(this.bytes / 1e6)} MB`;
    this.context.progress(`reading ${this.name}: ${size}`);
  }

  private flush(): void {
    this.addBytes(Buffer.from(this.pending));
    this.pending = '';
  }

  /** Lets `fill` add the rows, and closes the file. */
  async filledBy<T>(fill: () => Promise<T>): Promise<T> {
    try {
      const result = await fill();
      this.flush();
      return result;
    } finally {
      closeSync(this.file);
    }
  }

  fingerprint(names: readonly string[]): string {
    return this.hash.update(JSON.stringify(names)).digest('hex');
  }
}
