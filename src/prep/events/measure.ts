// Takes a user's aggregate apart, so that each call in it can be limited to a span of time.
import { AssayError, type KeyPath } from '../../core/errors.js';
import type { Dialect } from '../../core/sql.js';
import { isCode, sqlFor, type Token, tokenize, type UserSql } from '../user-sql.js';

/** One aggregate call, such as `sum(amount) FILTER (WHERE amount > 0)`. */
export interface MeasureCall {
  name: string;
  /** As written between the brackets. */
  args: string;
  distinct: boolean;
  filter?: string;
}

/** Plain SQL and aggregate calls, in their written order. */
export type Measure = (string | MeasureCall)[];

const AGGREGATES = new Set(
  `count count_if sum avg mean min max median mode mad quantile quantile_cont quantile_disc percentile stddev stddev_samp
  stddev_pop variance var_samp var_pop skewness kurtosis entropy product bool_and bool_or corr covar_pop covar_samp regr_slope
  regr_intercept min_by max_by arg_min arg_max approx_count_distinct latest earliest days_since`.split(/\s+/),
);
const ORDERLESS = ['first', 'last', 'any_value'];

const textOf = (tokens: readonly Token[]): string => tokens.map(({ source }) => source).join('');
const isWord = (token: Token | undefined, word: string): boolean => token?.source.toLowerCase() === word;

/** A subquery or a window reads other rows, whatever their time. */
export function refuseOtherRows(sql: string, dialect: Dialect, path: KeyPath): void {
  const tokens = tokenize(sql, dialect).filter(isCode);
  const opensQuery = (token: Token, at: number): boolean => isWord(token, 'from') && isWord(tokens[at - 1], '(');
  if (!tokens.some((token, at) => isWord(token, 'select') || isWord(token, 'over') || opensQuery(token, at))) return;
  throw new AssayError('INVALID_SQL', 'A subquery or a window here could see events from after the cut-off.', {
    path,
    hint: 'Compute it from the features, in a stage after this one.',
  });
}

function closingOf(tokens: readonly Token[], opening: number): number {
  let depth = 0;
  for (let at = opening; ; at++) {
    if (tokens[at].source === '(') depth++;
    if (tokens[at].source === ')' && --depth === 0) return at;
  }
}

export function parseMeasure(written: UserSql, dialect: Dialect, path: KeyPath): Measure {
  const sql = sqlFor(written, dialect, path);
  refuseOtherRows(sql, dialect, path);
  const tokens = tokenize(sql, dialect).map((token) => (isCode(token) ? token : { ...token, source: ' ', word: '' }));
  const after = (at: number): number => tokens.findIndex((token, next) => next > at && isCode(token));
  const measure: Measure = [];
  for (let at = 0; at < tokens.length; at++) {
    const { kind, word, source } = tokens[at];
    const opening = after(at);
    const isCall = kind === 'name' && isWord(tokens[opening], '(');
    if (isCall && ORDERLESS.includes(word)) {
      throw new AssayError('INVALID_SQL', `${word}() depends on the order of the events, which is not fixed.`, {
        path,
        hint: 'Use latest(column) or earliest(column).',
      });
    }
    if (!isCall || !AGGREGATES.has(word)) {
      measure.push(source);
      continue;
    }
    at = closingOf(tokens, opening);
    const args = textOf(tokens.slice(opening + 1, at)).trim() || '*';
    const call: MeasureCall = { name: word, args, distinct: isWord(tokens[after(opening)], 'distinct') };
    const bracket = after(after(at));
    if (isWord(tokens[after(at)], 'filter') && isWord(tokens[bracket], '(')) {
      at = closingOf(tokens, bracket);
      call.filter = textOf(tokens.slice(bracket + 1, at)).replace(/^\s*where\b/i, '');
    }
    measure.push(call);
  }
  return measure;
}

/** Whether the call picks the value of one event. */
export const isPick = ({ name }: MeasureCall): boolean => name === 'latest' || name === 'earliest';

export const callsOf = (measure: Measure): MeasureCall[] => measure.filter((part) => typeof part !== 'string');

export const measureSql = (measure: Measure, sqlOf: (call: MeasureCall) => string): string =>
  `(${measure.map((part) => (typeof part === 'string' ? part : `(${sqlOf(part)})`)).join('')})`;
