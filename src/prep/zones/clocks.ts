// With no `timezone`, instants are moved to UTC while other times stay as written. This follows both kinds through the
// SQL of prep, and reports where they meet.
import { type Notes, raise } from '../../core/context.js';
import type { Dialect, Relation } from '../../core/sql.js';
import type { ClockWatch } from '../../core/stage/prep.js';
import { type ColumnSchema, isTime } from '../../core/table/columns.js';
import { prepFinding } from '../findings.js';
import { isCode, type Token, tokenize } from '../user-sql.js';
import { namesZone } from './needs-instants.js';

/** For each kind of time that a value comes from, a source's column of that kind. */
interface Origins {
  instant?: string;
  local?: string;
  day?: string;
}

/** Origins by the name of a column, in lower case. */
type Known = Map<string, Origins>;

/** The functions that make an instant from a number. */
const FROM_EPOCH = /^(to_timestamp|epoch_ms|from_unixtime|timestamp_(seconds|millis|micros))$/;
const STARTS_VALUE = new Set(', select from where by having qualify'.split(' '));
const STARTS_TEST = new Set([...STARTS_VALUE, ...'and or on when'.split(' ')]);
/** An alias may be used before the subquery that defines it. */
const PASSES = 3;

/** What one expression has named so far. */
interface Part {
  origins: Origins;
  mentions: number;
  /** The function that the brackets belong to, if any. */
  call?: string;
  isBetween?: boolean;
  isConverted?: boolean;
}

/** Calls `visit` at each token with the expression that leads up to it, which starts at one of `starts`. */
function walk(
  tokens: readonly Token[],
  known: Known,
  starts: Set<string>,
  visit: (part: Part, at: number) => void,
): void {
  const open: Part[] = [{ origins: {}, mentions: 0 }];
  for (const [at, token] of tokens.entries()) {
    const { kind, word, source } = token;
    const [before, after] = [tokens[at - 1], tokens[at + 1]?.word];
    const part = open[open.length - 1];
    if (source === '(')
      open.push({ origins: {}, mentions: 0, call: before?.kind === 'name' ? before.word : undefined });
    else if (source === ')' && open.length > 1) {
      open.pop();
      const outer = open[open.length - 1];
      const isEpoch = part.mentions === 0 && FROM_EPOCH.test(part.call ?? '');
      Object.assign(outer.origins, isEpoch ? { instant: `${part.call}(…)` } : part.origins);
      outer.mentions += isEpoch ? 1 : part.mentions;
      outer.isConverted ||= part.isConverted;
    } else if (word === 'and' && part.isBetween) part.isBetween = false;
    else if (starts.has(source.toLowerCase())) {
      // The arguments of a call belong together, as in `date_diff('hour', a, b)` and `extract(hour FROM a)`.
      if (word === 'select') part.call = undefined;
      if (!part.call || ![',', 'from'].includes(word))
        open[open.length - 1] = { origins: {}, mentions: 0, call: part.call };
    } else if (kind === 'name' && known.has(word) && after !== '.' && after !== '(' && before?.word !== 'as') {
      Object.assign(part.origins, known.get(word));
      part.mentions += part.call === 'using' ? 2 : 1;
    } else if (word === 'between') part.isBetween = true;
    else if (namesZone(token)) part.isConverted = true;
    visit(open[open.length - 1], at);
  }
}

function originsOf({ name, type, offsets }: ColumnSchema): Origins | undefined {
  if (type === 'date') return { day: name };
  // A column with both kinds has a finding of its own.
  return offsets === 'all' ? { instant: name } : offsets === 'none' ? { local: name } : undefined;
}

export class Clocks implements ClockWatch {
  private readonly tables = new Map<string, Known>();

  constructor(
    sources: Iterable<Relation>,
    private readonly dialect: Dialect,
    private readonly notes: Notes,
  ) {
    for (const source of sources) for (const column of source.columns) this.mark(source, column, originsOf(column));
  }

  private mark({ name: table }: Relation, { name }: ColumnSchema, origins: Origins | undefined): void {
    if (!origins) return;
    const known = this.tables.get(table.toLowerCase()) ?? new Map();
    this.tables.set(table.toLowerCase(), known.set(name.toLowerCase(), origins));
  }

  /** The query's tokens, and the origins of the columns that it reads and of those that it names. */
  private read(sql: string): { tokens: Token[]; known: Known } {
    const tokens = tokenize(sql, this.dialect).filter(isCode);
    const known: Known = new Map();
    const add = (name: string, origins: Origins): unknown => known.set(name, { ...known.get(name), ...origins });
    for (const { kind, word } of tokens)
      if (kind === 'name') for (const [name, origins] of this.tables.get(word) ?? []) add(name, origins);
    for (let pass = 0; pass < PASSES; pass++) {
      walk(tokens, known, STARTS_VALUE, ({ origins, mentions, isConverted, call }, at) => {
        if (tokens[at - 1]?.word !== 'as' || mentions === 0 || /cast$/.test(call ?? '')) return;
        if (isConverted) known.delete(tokens[at].word);
        else add(tokens[at].word, origins);
      });
    }
    return { tokens, known };
  }

  numbered(table: Relation, column: ColumnSchema, isEpoch: boolean): void {
    this.mark(table, column, isEpoch ? { instant: column.name } : { day: column.name });
  }

  defined(result: Relation, sql: string): void {
    const times = result.columns.filter(({ type }) => isTime(type));
    if (times.length === 0) return;
    const { known } = this.read(sql);
    for (const column of times) this.mark(result, column, known.get(column.name.toLowerCase()));
  }

  checkSql(step: string, sql: string): void {
    const { tokens, known } = this.read(sql);
    const least = tokens.some(({ word }) => word === 'union') ? 1 : 2;
    let met: Origins | undefined;
    walk(tokens, known, STARTS_TEST, ({ origins, mentions }) => {
      if (mentions >= least && origins.instant && origins.local) met ??= { ...origins };
    });
    if (met && !tokens.some(namesZone)) this.report(step, met);
  }

  checkPair(step: string, ...pair: { table: Relation; column: ColumnSchema }[]): void {
    const [one, other] = pair.map(({ table, column }) =>
      this.tables.get(table.name.toLowerCase())?.get(column.name.toLowerCase()),
    );
    if (one && other) this.report(step, { ...one, ...other });
  }

  private report(step: string, { instant, local, day }: Origins): void {
    const plain = local ?? day;
    if (!instant || !plain) return;
    const other = plain === instant ? `another table's "${plain}"` : `"${plain}"`;
    const message =
      `${step}: "${instant}" holds instants, which are read in UTC, but it meets ${other}, which has no time zone. ` +
      `They may be hours apart. Set \`timezone\` to the zone of ${other}, even if that is UTC.`;
    const columns = [...new Set([instant, plain])].filter((name) => !name.endsWith('(…)'));
    raise(this.notes, prepFinding('time.zone-needed', message, { columns, subject: step }));
  }
}
