import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { AssayError } from '../../../src/core/errors.js';
import { useReader } from '../support.js';

const { read } = useReader();

const SAMPLE_WORDS = {
  'utf-8': 'naïve 金融 😀',
  'utf-16le': 'naïve 金融 😀',
  'utf-16be': 'naïve 金融',
  gbk: '世界五百强',
  gb18030: '世界五百强𠀀',
  'windows-1252': 'Müller’s café',
};

const day = fc.integer({ min: 0, max: 30_000 }).map((days) => new Date(days * 864e5).toISOString().slice(0, 10));
const note = fc.string({ unit: fc.constantFrom(...'ab ,;|"\'\n\t='), maxLength: 8 }).map((text) => `x${text}y`);
const row = fc.tuple(
  fc.integer({ min: -1e12, max: 1e12 }),
  fc.option(fc.integer({ min: -1e8, max: 1e8 }).map((cents) => cents / 100)),
  fc.option(day),
  fc.option(note),
  fc.nat(99_999).map((code) => `0${code}`),
);
const dialect = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  encoding: fc.constantFrom(...Object.keys(SAMPLE_WORDS)),
  lineEnd: fc.constantFrom('\n', '\r\n'),
  quoteAll: fc.boolean(),
  decimalComma: fc.boolean(),
  bom: fc.boolean(),
  lastLineEnd: fc.boolean(),
  gzip: fc.boolean(),
});

function save(rows, { delimiter, encoding, lineEnd, quoteAll, decimalComma, bom, lastLineEnd, gzip }) {
  const cell = (value) => {
    const text = typeof value === 'number' && decimalComma ? String(value).replace('.', ',') : String(value ?? '');
    return quoteAll || text.includes(delimiter) || /["\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const text = rows.map((cells) => cells.map(cell).join(delimiter)).join(lineEnd) + (lastLineEnd ? lineEnd : '');
  const bytes = iconv.encode(text, encoding, { addBOM: bom });
  return gzip ? gzipSync(bytes) : bytes;
}

it('reads random tables back from every dialect and encoding', async () => {
  const names = ['id', 'amount', 'day', 'note', 'code'];
  const property = fc.asyncProperty(fc.array(row, { maxLength: 12 }), dialect, async (some, form) => {
    const rows = [...some, [1, 0.5, '2020-01-31', SAMPLE_WORDS[form.encoding], '007']];
    const result = await read(save([names, ...rows], form));
    expect({ names: result.names, rows: result.rows }).toEqual({ names, rows });
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

it('gives a table or a clear error for damaged bytes', async () => {
  const clean = 'id,name,amount,day\n1,"Oslo, N",2.5,2020-01-31\n2,金融,-4,2020-02-01\n3,Rome,,\n';
  const junk = fc.oneof(
    fc.uint8Array({ maxLength: 4 }),
    fc.constantFrom(...'",;\n\r\t\0\\{[ ', '""', '1e999', 'PAR1', 'PK\x03\x04', '\x1f\x8b'),
  );
  const edits = fc.array(fc.tuple(fc.nat(80), fc.nat(6), junk), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(edits, async (changes) => {
    const bytes = changes.reduce(
      (all, [at, cut, put]) => Buffer.concat([all.subarray(0, at), Buffer.from(put), all.subarray(at + cut)]),
      Buffer.from(clean),
    );
    const result = await read(bytes).catch((error) => error);
    if (result instanceof Error) {
      expect(result).toBeInstanceOf(AssayError);
      expect(result.code).not.toBe('INVALID_SQL');
    } else expect(result.rows).toHaveLength(result.record.rows);
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
});
