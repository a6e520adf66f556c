import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { AssayError } from '../../core/errors.js';
import { readBytes, type Scratch, type Survey } from '../bytes.js';
import { readableFormatsHint } from '../formats/index.js';
import { startsWith } from '../signatures.js';

const SAMPLE_BYTES = 2 ** 19;
const MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };
const ENCODING_HINT = 'Give its `encoding`, such as gb18030, big5, shift_jis or windows-1251, or save it as UTF-8.';

/** Detects UTF-16 with no byte-order mark, from the zero byte in each ASCII character. */
function wideEncoding(head: Buffer): string | undefined {
  const zeros = [0, 0];
  for (let at = 0; at < head.length; at++) if (head[at] === 0) zeros[at % 2]++;
  const [even, odd] = zeros;
  if (Math.max(even, odd) < head.length / 16 || Math.min(even, odd) > Math.max(even, odd) / 4) return undefined;
  return head.length < 2 ? undefined : odd > even ? 'utf-16le' : 'utf-16be';
}

/** Chinese text is nearly all pairs of high bytes; Western text has high bytes one at a time, among ASCII letters. */
function legacyEncoding(sample: Buffer, file: string): string {
  const text = sample.toString();
  const damaged = text.split('\ufffd').length - 1;
  // UTF-8 with a few bad bytes is reported as damaged UTF-8, not read in another encoding.
  if ((text.match(/[^\0-\x7f]/g)?.length ?? 0) - damaged > 2 * damaged) return 'utf-8';
  const runs = sample.toString('latin1').match(/[\x80-\xff]+/g) ?? [];
  const bytesIn = (some: string[]): number => some.reduce((sum, run) => sum + run.length, 0);
  let common = 0;
  let rare = 0;
  for (let at = 0; at < sample.length - 1; at++) {
    if (sample[at] < 0x80) continue;
    const [lead, trail] = [sample[at], sample[++at]];
    if (lead >= 0xa1 && lead <= 0xf7 && trail >= 0xa1) common++;
    else if (trail >= 0x30 && trail <= 0x39 && sample[at + 1] > 0x80 && sample[at + 2] <= 0x39) at += 2;
    else rare++;
  }
  const inWords = sample.toString('latin1').match(/[a-z][\xc0-\xff]{2}[a-z]/g)?.length ?? 0;
  if (common - inWords >= 3 * rare && (common > inWords || rare + common === 0) && bytesIn(runs) > 1) return 'gb18030';
  if (bytesIn(runs.filter((run) => run.length > 2)) <= bytesIn(runs) / 4) return 'windows-1252';
  const message = 'The file is not UTF-8, and its encoding could not be detected.';
  throw new AssayError('AMBIGUOUS_DATA', message, { file, hint: ENCODING_HINT });
}

/**
 * Russian and Korean text also decodes as Chinese. Real Chinese mostly uses the common characters, whose first byte is
 * at most 0xd7. Unlike Korean, it also has first bytes above 0xc8.
 */
function isUsualChinese(sample: Buffer): boolean {
  const pairs = new Set(sample.toString('latin1').match(/[\x81-\xfe][\s\S]/g));
  const leads = [...pairs].map((pair) => pair.charCodeAt(0));
  const rare = leads.filter((lead) => lead > 0xd7).length;
  return rare <= leads.length / 4 && (leads.length <= 3 || leads.some((lead) => lead > 0xc8));
}

/** Whether a detected encoding is a guess that the user should look at. */
export const isDoubtful = (encoding: string, path: string, { notUtf8At = 0 }: Survey): boolean =>
  encoding === 'windows-1252' || (encoding === 'gb18030' && !isUsualChinese(readBytes(path, notUtf8At, SAMPLE_BYTES)));

function detectEncoding(path: string, file: string, { notUtf8At }: Survey, given: string | undefined): string {
  const head = readBytes(path, 0, 4096);
  const marked = Object.entries(MARKS).find(([hex]) => startsWith(head, hex))?.[1];
  const known = marked ?? given?.toLowerCase().replace(/^utf-?8(?:-sig|-bom)?$/, 'utf-8') ?? wideEncoding(head);
  if (known) return known;
  if (head.includes(0)) {
    throw new AssayError('INVALID_DATA', 'The file is not text.', { file, hint: readableFormatsHint() });
  }
  return notUtf8At === undefined ? 'utf-8' : legacyEncoding(readBytes(path, notUtf8At, SAMPLE_BYTES), file);
}

/** The text as a UTF-8 file: the same file when it already is one. No character is ever replaced. */
export async function asUtf8(
  path: string,
  file: string,
  found: Survey,
  given: string | undefined,
  scratch: Scratch,
): Promise<{ path: string; encoding: string }> {
  // Chinese text that is valid UTF-8 is UTF-8, even when the options were written for another file.
  const isStale = found.notUtf8At === undefined && /^(?:gb|cp936)/i.test(given ?? '') && holdsUtf8Chinese(path);
  const encoding = detectEncoding(path, file, found, isStale ? undefined : given);
  if (encoding === 'utf-8' && found.notUtf8At === undefined) return { path, encoding };
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new AssayError('INVALID_EXPERIMENT', `Unknown encoding "${given}".`, {
      path: ['encoding'],
      hint: ENCODING_HINT,
    });
  }
  const decoder = iconv.getDecoder(encoding);
  let line = 1;
  const checked = (text: string): string => {
    const bad = encoding.startsWith('utf-16') ? -1 : text.indexOf('\ufffd');
    const end = bad < 0 ? text.length : bad;
    for (let at = text.indexOf('\n'); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) line++;
    if (bad < 0) return text;
    throw new AssayError('INVALID_DATA', `This line is not valid ${encoding}.`, { file, line, hint: ENCODING_HINT });
  };
  const decoded = scratch('txt');
  await pipeline(
    createReadStream(path, { highWaterMark: SAMPLE_BYTES }),
    async function* (blocks: AsyncIterable<Buffer>) {
      for await (const block of blocks) yield checked(decoder.write(block));
      yield checked(decoder.end() ?? '');
    },
    createWriteStream(decoded),
  );
  return { path: decoded, encoding };
}

const holdsUtf8Chinese = (path: string): boolean =>
  /[\u4e00-\u9fff]{2}/.test(readBytes(path, 0, SAMPLE_BYTES).toString());
