// As text, an instant has an offset, and its epoch counts in UTC. SQL that was written for wall-clock times would then
// give other keys, categories and hours, with no error. This follows a column through the SQL of prep to find such uses.
import type { Dialect } from '../../core/sql.js';
import type { PrepEffects } from '../../core/stage/prep.js';
import { fold } from '../effects/step-effects.js';
import { isCode, type Token, tokenize } from '../user-sql.js';

/** The functions that give a time if they are given one. */
const GIVES_TIME =
  /^(date_?trunc|date_?add|min|max|avg|median|mode|quantile\w*|coalesce|ifnull|nullif|if|greatest|least|lag|lead|first|last|\w+_value|latest|earliest|arg_?m(in|ax)|m(in|ax)_by|unnest|range|generate_series)$/;
/** A list or a struct leaves prep as text. */
const WRITES_TEXT =
  /^(list|array_agg|struct_pack|concat(_ws)?|format|printf|hash|to_json|json_\w+|string_agg|group_concat|listagg)$/;
const TEXT_TYPE = /^(varchar|text|string|char|json)$/;
/** What follows one of these is no longer part of the value before it. */
const ENDS_VALUE = new Set(', < > = select from where by having qualify and or on when then is'.split(' '));
const BEFORE_GROUP = new Set([...ENDS_VALUE, 'else', 'distinct']);

export type WallClockUse = 'text' | 'epoch';

interface Brackets {
  call?: string;
  /** Whether the value that is being read is a time, and whether one before it was. */
  isTime: boolean;
  hadTime: boolean;
  /** Whether the value follows `||`. */
  isJoined?: boolean;
}

/** Notes the uses of `times` in `found`, and adds their aliases. Returns whether the last value is a time. */
function scan(tokens: readonly Token[], times: Set<string>, found: Set<WallClockUse>): boolean {
  const open: Brackets[] = [{ isTime: false, hadTime: false }];
  const wordAt = (at: number): string => (tokens[at]?.kind === 'text' ? '' : (tokens[at]?.word ?? ''));
  for (const [at, { kind, word, source }] of tokens.entries()) {
    const [before, after, depth] = [wordAt(at - 1), wordAt(at + 1), open.length - 1];
    const part = open[depth];
    const endValue = (): void => {
      if (part.isTime && part.isJoined) found.add('text');
      [part.hadTime, part.isTime, part.isJoined] = [part.hadTime || part.isTime, false, false];
    };
    if (source === '(') {
      const isCall = tokens[at - 1]?.kind === 'name' && !BEFORE_GROUP.has(before);
      open.push({ call: isCall ? before : undefined, isTime: false, hadTime: false });
    } else if (source === ')' && depth > 0) {
      endValue();
      open.pop();
      const { call, hadTime } = part;
      if (!hadTime) continue;
      if (call === undefined || GIVES_TIME.test(call)) open[depth - 1].isTime = true;
      else if (WRITES_TEXT.test(call)) found.add('text');
      else if (/^epoch(_[mun]s)?$/.test(call) || (/^(extract|date_?part)$/.test(call) && namesEpoch(tokens, at)))
        found.add('epoch');
    } else if (source === '|') {
      part.isJoined = true;
      endValue();
      part.isJoined = true;
    } else if (kind === 'name' && (before === ':' || (before === 'as' && /cast$/.test(part.call ?? '')))) {
      if (part.isTime && TEXT_TYPE.test(word)) found.add('text');
      part.isTime = false;
    } else if (kind === 'name' && before === 'as') {
      if (part.isTime && !part.isJoined) times.add(fold(word));
    } else if (ENDS_VALUE.has(source.toLowerCase())) endValue();
    else if (kind === 'name' && after !== '(' && after !== '.' && times.has(fold(word))) part.isTime = true;
  }
  if (open[0].isTime && open[0].isJoined) found.add('text');
  return open[0].isTime;
}

/** Whether the call that closes at `end` starts with the word `epoch`, bare or quoted. */
function namesEpoch(tokens: readonly Token[], end: number): boolean {
  let [at, depth] = [end, 1];
  while (depth > 0) depth += Number(tokens[--at].source === ')') - Number(tokens[at].source === '(');
  return /^'?epoch'?$/i.test(tokens[at + 1].source);
}

export const codeOf = (sql: NonNullable<PrepEffects['query']>, dialect: Dialect): Token[] =>
  tokenize(typeof sql === 'string' ? sql : (sql[dialect] ?? ''), dialect).filter(isCode);

/** How the steps use a column, or a time that is made from it, in a way that needs wall-clock times. */
export function wallClockUses(column: string, steps: readonly (PrepEffects | undefined)[]): Set<WallClockUse> {
  const [times, found] = [new Set([fold(column)]), new Set<WallClockUse>()];
  const givesTime = (sql: NonNullable<PrepEffects['query']>): boolean => scan(codeOf(sql, 'duckdb'), times, found);
  // An alias may be used before the subquery that defines it.
  for (let known = 0; known < times.size; ) {
    known = times.size;
    for (const { query, expressions = [], made = [], rowWise } of steps.filter((step) => step !== undefined)) {
      for (const sql of query ? [query, ...expressions] : expressions) givesTime(sql);
      for (const [name, from] of made) {
        // A measure such as `max` keeps the type of its column, and a part of a time does not.
        const copied = typeof from === 'string' ? [from] : rowWise ? [] : (from.reads ?? []);
        const isComputed = typeof from !== 'string' && from.expressions?.some(givesTime);
        if (isComputed || copied.some((one) => times.has(fold(one)))) times.add(fold(name));
      }
    }
  }
  return found;
}
