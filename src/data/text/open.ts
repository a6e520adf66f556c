// Opens the files of a source, and matches their columns by name.
import { statSync } from 'node:fs';
import { raise } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { dataFinding } from '../findings.js';
import { detectTextFormat } from '../formats/detect.js';
import type { BinaryFormat, TextFormat } from '../formats/format.js';
import { uniqueNames } from '../names.js';
import type { FilePart, ReadJob } from '../part.js';
import { unpadded } from '../values/cells.js';
import { asUtf8, isDoubtful } from './encoding.js';
import { tableAboveMessage } from './further-table.js';
import { checkRepeatedNames } from './header.js';
import { type LayoutHints, loosely, ROW_NAME } from './layout.js';
import type { TextSource } from './source.js';

/** With no `format`, the file is text, and its format is detected once it is decoded. */
export type TextPart = FilePart & { format?: TextFormat | BinaryFormat };

export interface OpenFile {
  part: FilePart;
  text: TextSource;
  /** The table's column for each of the file's fields, and then for each of its partition folders. */
  columns: number[];
}

const placeholder = (index: number): string => `column${index + 1}`;

async function open(part: TextPart, hints: LayoutHints, job: ReadJob): Promise<TextSource> {
  const { source, notes, scratch } = job;
  const { file, format } = part;
  if (format?.kind === 'binary') return format.open(part, hints, job);
  const { path, encoding } = await asUtf8(part.path, file, part.survey, source.encoding, scratch);
  if (!source.encoding && isDoubtful(encoding, part.path, part.survey)) {
    raise(
      notes,
      dataFinding(
        'data.encoding',
        `${file} is not UTF-8, and is read as ${encoding}. If its letters look wrong, give its \`encoding\`.`,
        { subject: file },
      ),
    );
  }
  const decoded = { path, file, size: statSync(path).size };
  const text = await (format ?? detectTextFormat(decoded)).open(decoded, hints, job);
  return { ...text, detected: { ...text.detected, encoding } };
}

/** The names of a file's columns. `given` overrides the header, unless the header holds the same names in any order. */
function namesOf({ header, width, layout }: TextSource, given: readonly string[] | undefined, file: string): string[] {
  const own = Array.from(
    { length: width },
    (_, at) =>
      unpadded(header?.[at] ?? '')
        .replace(/[\s\0]*[\r\n\0]\s*/g, ' ')
        .replace(/^\ufeff/, '') || placeholder(at),
  );
  const spelled = new Map(given?.map((name) => [loosely(name), name]));
  const found = own.filter((name) => spelled.has(loosely(name))).length;
  if (!given || !layout || (header && (found === spelled.size || (found > 0 && width !== given.length)))) {
    return uniqueNames(own.map((name) => spelled.get(loosely(name)) ?? name));
  }
  const moved = header && own.find((name, at) => spelled.has(loosely(name)) && loosely(name) !== loosely(given[at]));
  if (width === given.length && !moved) return uniqueNames(given);
  const message = moved
    ? `The header has "${moved}" in another place than \`columns\` has it.`
    : `The file has ${counted(width, 'column')}, but ${counted(given.length, 'name is', 'names are')} given: ${listOf(given)}.`;
  throw new AssayError('INVALID_DATA', message, { file, hint: 'Check `columns` and `delimiter` against the file.' });
}

/** Opens every file, and matches their columns by name. */
export async function openAll(
  parts: readonly TextPart[],
  job: ReadJob,
): Promise<{ files: OpenFile[]; names: string[] }> {
  const { source, expected = [], notes } = job;
  const files: OpenFile[] = [];
  const names: string[] = [];
  for (const part of parts) {
    const [first] = files;
    const inherited = first?.text.layout && first.columns.slice(0, first.text.width).map((column) => names[column]);
    const known = [source.columns, inherited, expected.map(({ name }) => name), Object.keys(source.types ?? {})];
    const hints = {
      header: source.header,
      skip: source.skip,
      lastLine: source.lastLine,
      names: known.find((list) => list?.length) ?? [],
      named: source.columns !== undefined || inherited !== undefined,
    };
    const text = await open(part, hints, job);
    if (text.width === 0) continue;
    const above = text.layout?.tableAbove;
    if (above)
      raise(notes, dataFinding('data.several-tables', tableAboveMessage(above, part.file), { subject: part.file }));
    const own = namesOf(text, source.columns ?? (text.header ? undefined : inherited), part.file);
    if (!source.columns) checkRepeatedNames(text.header ?? [], own, part.file, job);
    if (!first && text.layout?.rowNames) {
      raise(
        notes,
        dataFinding(
          'data.row-names',
          `The header of ${part.file} is one name short, so its first field is read as R's row names, "${ROW_NAME}".`,
          { columns: [ROW_NAME], subject: part.file },
        ),
      );
    }
    const all = uniqueNames([...own, ...part.partition.map(([name]) => name)]);
    const keys = new Map(names.map((name, at) => [loosely(name), at]));
    const ownKeys = new Set(all.map(loosely));
    const odd = all.find((name) => !keys.has(loosely(name))) ?? names.find((name) => !ownKeys.has(loosely(name)));
    // JSON files may differ, because a writer can omit a key that is blank in the whole file.
    if (first && text.layout && odd) {
      const message = `This file and ${first.part.file} differ in their columns: only one has "${odd}".`;
      throw new AssayError('INVALID_DATA', message, { file: part.file, hint: 'Narrow the path to files of one kind.' });
    }
    const columns = all.map((name) => keys.get(loosely(name)) ?? names.push(name) - 1);
    files.push({ part, text, columns });
    if (!first && !text.header && !source.columns && source.header === undefined) {
      raise(
        notes,
        dataFinding(
          'data.no-header',
          `${part.file} seems to have no header, so its columns are named ${listOf(own, 2)}. ` +
            'Name them with `columns`, or set `header: true` if the first row does hold names.',
          { subject: part.file },
        ),
      );
    }
  }
  return { files, names };
}
