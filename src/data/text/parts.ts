// Judges how each file of a source writes its numbers and dates. One may come from another country than the next.
import { SILENT } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { unpadded } from '../values/cells.js';
import { ambiguous, type PlanContext } from '../values/column-plan.js';
import { formatsCarriedOver, refuseSwayedDates, spellingsOf } from '../values/date-plan.js';
import { doubtMessage, orderOf, STARTS_WITH_DAY_OR_MONTH } from '../values/dates.js';
import { chooseMark, marksCarriedOver, provenMarks } from '../values/number-plan.js';
import { type DecimalMark, readNumber } from '../values/numbers.js';
import { kindOf } from '../values/plan.js';
import type { TextColumnProfile } from '../values/profile.js';
import type { OpenFile } from './open.js';
import type { TextSource } from './source.js';

export type Respell = (cell: string) => string;

export interface Agreement {
  agreed: NonNullable<PlanContext['agreed']>;
  /** For each file that differs from the first, how to rewrite the cells of some of the table's columns. */
  respellings: Map<OpenFile, Map<number, Respell>>;
}

/** What a file's format says about its values. */
export const dialectOf = ({ delimiter, detected }: TextSource): Pick<PlanContext, 'delimiter' | 'typed'> => ({
  delimiter,
  typed: detected.format !== 'csv',
});

const withOtherMark =
  (mark: DecimalMark, blanks: readonly string[] = []): Respell =>
  (cell) => {
    if (blanks.includes(unpadded(cell)) || !readNumber(unpadded(cell), mark)) return cell;
    const other = mark === '.' ? ',' : '.';
    return cell.replaceAll(other, '').replace(mark, other);
  };

const withOtherOrder: Respell = (cell) => unpadded(cell).replace(STARTS_WITH_DAY_OR_MONTH, '$3$2$1');

const apartHint = (option: string): string =>
  `The other files do not show which, as they are written in other ways. Give this file an entry of its own under \`data\`, with ${option}.`;

/** The files of a source, and what each shows in its columns of one kind. */
class Parts<Spelling> {
  readonly shown: Spelling[][];

  constructor(
    private readonly files: readonly OpenFile[],
    private readonly context: PlanContext,
    shownBy: (part: number) => Spelling[],
  ) {
    this.shown = files.map((_, part) => shownBy(part));
  }

  /** False if the files can be judged as one: they have one dialect, and show at most one spelling. */
  mayDiffer(keyOf: (spelling: Spelling) => string): boolean {
    const dialects = new Set(this.files.map((_, part) => this.dialect(part)));
    return dialects.size > 1 || new Set(this.shown.flat().map(keyOf)).size > 1;
  }

  contextOf(part: number): PlanContext {
    return { ...this.context, ...dialectOf(this.files[part].text) };
  }

  /** What the files of the same dialect show. */
  siblings(part: number): Spelling[] {
    const own = this.dialect(part);
    const known = this.byDialect.get(own) ?? [
      ...new Set(this.shown.filter((_, at) => this.dialect(at) === own).flat()),
    ];
    this.byDialect.set(own, known);
    return known;
  }

  private readonly byDialect = new Map<string, Spelling[]>();

  private dialect(part: number): string {
    const { delimiter, detected } = this.files[part].text;
    return `${detected.format} ${delimiter}`;
  }
}

/** Each file's decimal mark, where it has a value with one. Undefined if a file mixes the two. */
function marksOf(
  { parts: own, rule }: TextColumnProfile,
  parts: Parts<DecimalMark>,
): (DecimalMark | undefined)[] | undefined {
  const isMixed = own.some(
    ({ numbers: { proof, openPoint } }, at) => proof[','] && (proof['.'] || (openPoint && parts.contextOf(at).typed)),
  );
  if (rule.decimal || isMixed) return undefined;
  return own.map((part, at) => {
    const context = parts.contextOf(at);
    if (!part.numbers.open) return provenMarks(part)[0];
    if (context.typed && part.numbers.openPoint) return '.';
    try {
      return chooseMark(part, [marksCarriedOver(part, context), parts.shown[at], parts.siblings(at)], context);
    } catch (error) {
      if (error instanceof AssayError && parts.shown.flat().length > 0)
        error.hint = apartHint('`decimal: "."` or `decimal: ","`');
      throw error;
    }
  });
}

/** Each file's format, where it has a date that starts with a day or a month. Undefined if a file mixes them, or none can tell. */
function formatsOf(profile: TextColumnProfile, parts: Parts<string>): (string | undefined)[] | undefined {
  const { name, rule } = profile;
  if (profile.parts.some(({ dates }) => dates.clash)) return undefined;
  const settled = profile.parts.map((part, at) => {
    const carried = formatsCarriedOver(part, parts.contextOf(at));
    return part.dates.settle([spellingsOf(rule.usualDateFormat), carried, parts.shown[at], parts.siblings(at)]);
  });
  const canTell = settled.some((one) => 'formats' in one && one.formats.length > 0) || parts.shown.flat().length > 0;
  if (!canTell) return undefined;
  const formats = settled.map((one, at) => {
    if ('doubt' in one) {
      const hint = `Say which with the data's \`dateFormat\`, such as \`dateFormat: ${one.doubt.formats[0]}\`. A file that shows its own order keeps it.`;
      throw ambiguous(doubtMessage(name, one.doubt), one.doubt.example, hint);
    }
    refuseSwayedDates(profile.parts[at], one.formats, parts.contextOf(at));
    return one.formats;
  });
  return formats.some((own) => new Set(own.map(orderOf)).size > 1) ? undefined : formats.map(([format]) => format);
}

/**
 * A file is read by its own values, then by its other columns, and only then by the files that have its format and
 * delimiter, if they all agree. Files that differ from the first are to be rewritten in its way.
 */
export function agreeOnSpellings(
  files: readonly OpenFile[],
  profiles: readonly TextColumnProfile[],
  context: PlanContext,
): Agreement {
  const agreed = new Map<string, { mark?: DecimalMark; dateFormat?: string }>();
  const respellings: Agreement['respellings'] = new Map();
  const respell = (part: number, profile: TextColumnProfile, how: Respell): void => {
    const own = respellings.get(files[part]) ?? new Map();
    respellings.set(files[part], own.set(profiles.indexOf(profile), how));
  };
  const kinds = profiles.map((profile) => kindOf(profile, { ...context, notes: SILENT }));
  const [numeric, dated] = ['number', 'date'].map((kind) => profiles.filter((_, at) => kinds[at] === kind));
  const isUsed = ({ name }: TextColumnProfile): boolean => context.isUsed?.(name) !== false;

  const marked = new Parts(files, context, (at) => numeric.flatMap(({ parts }) => provenMarks(parts[at])));
  for (const profile of marked.mayDiffer(String) ? numeric : []) {
    const marks = marksOf(profile, marked) ?? [];
    const mark = marks.find(Boolean);
    if (mark) agreed.set(profile.name, { mark });
    for (const [at, own] of marks.entries())
      if (own && own !== mark) respell(at, profile, withOtherMark(own, profile.rule.blanks));
  }

  const ordered = new Parts(files, context, (at) => dated.flatMap(({ parts }) => parts[at].dates.orderedFormats));
  for (const profile of ordered.mayDiffer(orderOf) ? dated.filter(isUsed) : []) {
    const formats = formatsOf(profile, ordered) ?? [];
    const dateFormat = formats.find(Boolean);
    if (!dateFormat) continue;
    agreed.set(profile.name, { dateFormat });
    for (const [at, own] of formats.entries()) {
      if (!own || orderOf(own) === orderOf(dateFormat)) continue;
      if (![own, dateFormat].some((format) => format.startsWith('y'))) respell(at, profile, withOtherOrder);
      else {
        const message = `Column "${profile.name}" has dates of the form ${own} here, and ${dateFormat} in another file.`;
        throw new AssayError('AMBIGUOUS_DATA', message, { file: files[at].part.file, hint: 'Write them all one way.' });
      }
    }
  }
  return { agreed, respellings };
}
