import { closeSync, openSync, readSync } from 'node:fs';
import { loadKernel, sharedMemory } from '../../numeric/wasm.js';
import { MOST_COLUMNS, MOST_ROW_BYTES } from '../limits.js';
import type { ColumnProfile } from '../values/profile.js';

interface Kernel {
  scanRows(
    start: number,
    end: number,
    delimiter: number,
    crlf: boolean,
    width: number,
    quiet: number,
    list: number,
    listEnd: number,
    state: number,
  ): number;
}

export interface PlainText {
  path: string;
  /** The name that errors give. */
  file: string;
  /** The byte and the line at which the rows start. */
  offset: number;
  line: number;
  delimiter: string;
  crlf: boolean;
  header?: readonly string[];
}

const READ_BYTES = 2 ** 18;
const ENTRY_BYTES = 16;
/** The kernel pauses after listing this many fields, so that it soon learns which kinds to pass over. */
const ENTRIES_A_PAUSE = 1024;
const [LF, CR, QUOTE] = [10, 13, 34];
const SIZES = {
  state: 16,
  quiet: MOST_COLUMNS,
  list: (ENTRIES_A_PAUSE + MOST_COLUMNS) * ENTRY_BYTES,
  text: MOST_ROW_BYTES + 128,
};

let workspace: ReturnType<typeof sharedMemory<keyof typeof SIZES>> | undefined;

/**
 * Checks that a file is plain CSV, which DuckDB can be trusted to read as it stands, and shows the profiles every
 * value that could change a column's type. Gives undefined for a file that must be tidied first.
 */
export function scanPlainText(
  text: PlainText,
  profiles: readonly ColumnProfile[],
): { rows: number; emptyRows: number } | undefined {
  workspace ??= sharedMemory(SIZES);
  const { memory, at } = workspace;
  const { scanRows } = loadKernel<Kernel>('scan', memory);
  const bytes = Buffer.from(memory.buffer);
  const words = new Uint32Array(memory.buffer);
  const state = words.subarray(at.state / 4, at.state / 4 + 4);
  state.set([text.line, 0, 0, 0]);
  const place = { file: text.file, line: 0 };
  const delimiter = text.delimiter.charCodeAt(0);
  const listEnd = at.list + ENTRIES_A_PAUSE * ENTRY_BYTES;

  function showListed(): boolean {
    for (let entry = at.list / 4; entry < state[3] / 4; entry += 4) {
      const [column, from] = [words[entry], words[entry + 1]];
      const quoted = bytes[from - 1] === QUOTE;
      const value = bytes.toString('utf8', from, words[entry + 2]);
      // A header again, as in files joined end to end; a quote after spaces; or a line of nothing but spaces.
      if (value === text.header?.[column] && !profiles[column].isText && profiles[column].rule.type !== 'text') {
        if (column === 0 || profiles[column].numbers.seen) return false;
      }
      if (!quoted && (value.includes('"') || (column === 0 && value.trim() === ''))) return false;
      place.line = words[entry + 3];
      profiles[column].add(quoted ? value.replaceAll('""', '"') : value, quoted, place);
    }
    return true;
  }

  /** Gives where the first unfinished row starts. */
  function scanUpTo(end: number): number | undefined {
    bytes[end] = LF;
    for (let start = at.text; ; ) {
      for (const [column, profile] of profiles.entries()) bytes[at.quiet + column] = profile.quiet;
      const stop = scanRows(start, end, delimiter, text.crlf, profiles.length, at.quiet, at.list, listEnd, at.state);
      if (stop === 0 || !showListed()) return undefined;
      if (stop === start || stop === end) return stop;
      start = stop;
    }
  }

  const file = openSync(text.path, 'r');
  try {
    for (let position = text.offset, kept = 0; ; ) {
      const room = Math.min(READ_BYTES, MOST_ROW_BYTES - kept);
      if (room === 0) return undefined;
      const length = readSync(file, bytes, at.text + kept, room, position);
      let end = at.text + kept + length;
      if (length === 0 && kept > 0) {
        if (text.crlf) bytes[end++] = CR;
        bytes[end++] = LF;
      }
      const stop = scanUpTo(end);
      if (stop === undefined || (length === 0 && stop < end)) return undefined;
      if (length === 0) return { rows: state[1], emptyRows: state[2] };
      bytes.copyWithin(at.text, stop, end);
      kept = end - stop;
      position += length;
    }
  } finally {
    closeSync(file);
  }
}
