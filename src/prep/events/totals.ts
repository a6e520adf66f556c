// Turns aggregate calls into totals: plain aggregates of one entity's events in one span of days around a cut-off.

import { AssayError, atKey, type KeyPath } from '../../core/errors.js';
import type { ColumnType } from '../../core/table/columns.js';
import { asDouble, divide } from '../dialect.js';
import { expressionFor } from '../expression.js';
import { countWhere } from '../stage-input.js';
import { dayNumberSql } from './days.js';
import type { EventTable } from './event-table.js';
import { isPick, type MeasureCall } from './measure.js';

/** Days from the cut-off: `from` ≤ t < `to`. With no `from` it reaches back to the first event. */
export interface WindowSpan {
  from?: number;
  to: number;
}

export const HISTORY: WindowSpan = { to: 0 };

export interface Total extends WindowSpan {
  /** An aggregate call with no FILTER. */
  sql: string;
  filter?: string;
  /** SQL for a day that must also be before the day of the cut-off. */
  earlierDay?: string;
  /** How to combine the totals of two adjacent periods. Undefined if they cannot be combined. */
  merge?: '+' | 'least' | 'greatest';
}

interface Summand {
  type: ColumnType;
  /** False when no value has more than six decimals. */
  hasRest: boolean;
}

const SUMS = ['sum', 'avg', 'mean'];
const MERGES: Record<string, Total['merge']> = { count: '+', count_if: '+', min: 'least', max: 'greatest' };

/** The totals that the measures need of one event table. In the stage's last query they are `alias`.total0 and so on. */
export class EventTotals {
  readonly list: Total[] = [];
  private readonly summands = new Map<string, Summand>();

  constructor(
    readonly events: EventTable,
    readonly alias: string,
  ) {}

  /** Whole numbers add up the same in any order, so money is added in millionths, and the remainder separately. */
  private millionths(value: string): string {
    const scaled = `${asDouble(value)} * 1e6`;
    return this.events.rows.dialect === 'spark' ? `rint(${scaled})` : `floor(${scaled} + 5e-1)`;
  }

  private rest(value: string): string {
    return `${asDouble(value)} - ${this.millionths(value)} / 1e6`;
  }

  /** Checks a call against the columns, and finds the best way to add up its values. */
  async check(call: MeasureCall, path: KeyPath): Promise<void> {
    const { rows } = this.events;
    if (call.filter) await expressionFor(call.filter, rows, path);
    if (call.args === '*' || this.summands.has(call.args)) return;
    if (!SUMS.includes(call.name) || call.distinct) {
      const sql = call.name === 'days_since' ? call.args : this.plainSql(call);
      await atKey(path, () => rows.define(`SELECT ${sql} AS probe FROM ${rows.table}`));
      return;
    }
    const { sql, type } = await expressionFor(call.args, rows, path);
    if (!['integer', 'number', 'boolean'].includes(type)) {
      throw new AssayError('INVALID_DATA', `${call.name}() needs numbers, and ${call.args} holds ${type} values.`, {
        path,
      });
    }
    // Leaving out a sum of zeros saves time and changes no digit.
    const hasRest =
      type === 'number' &&
      (rows.context.replay !== undefined || (await rows.tally({ n: countWhere(`${this.rest(sql)} <> 0`) })).n > 0);
    this.summands.set(call.args, { type, hasRest });
  }

  private plainSql(call: MeasureCall): string {
    const { name, args } = call;
    if (!isPick(call)) return `${name}(${args})`;
    const { rows, exact = 'assay_time', ties } = this.events;
    const keys = [exact, ...(ties ? [...ties.named, ties.place] : [args])];
    return `${name === 'latest' ? 'max_by' : 'min_by'}(${args}, ${rows.dialect === 'spark' ? 'struct' : 'row'}(${keys.join(', ')}))`;
  }

  column(total: Total): string {
    const key = ({ sql, filter, earlierDay, from, to }: Total): string =>
      [sql, filter, earlierDay, from, to].join('\0');
    const known = this.list.findIndex((other) => key(other) === key(total));
    return `${this.alias}.total${known < 0 ? this.list.push(total) - 1 : known}`;
  }

  /**
   * The call's value over a span. A count or a sum over no events is 0. `cutoffDay` is SQL for the cut-off's day
   * number.
   */
  valueOf(call: MeasureCall, span: WindowSpan, cutoffDay: string): string {
    const { name, args, filter, distinct } = call;
    const total = (sql: string, more: Partial<Total>): string => this.column({ sql, filter, ...span, ...more });
    const added = (sql: string): string => `coalesce(${total(sql, { merge: '+' })}, 0)`;
    const { rows, time } = this.events;
    if (name === 'days_since') {
      const isOwn = args === '*' || args.replace(/^["`]|["`]$/g, '').toLowerCase() === time.name.toLowerCase();
      const day = isOwn ? 'assay_day' : dayNumberSql(args, rows.dialect);
      const latest = total(`max(${day})`, isOwn ? { merge: 'greatest' } : { earlierDay: day });
      return `CAST(${cutoffDay} - ${latest} AS BIGINT)`;
    }
    if (isPick(call)) {
      return total(this.plainSql(call), { filter: `${filter ? `(${filter}) AND ` : ''}(${args}) IS NOT NULL` });
    }
    const summand = SUMS.includes(name) && !distinct ? this.summands.get(args) : undefined;
    if (!summand) {
      const value = total(this.plainSql(call), { merge: distinct ? undefined : MERGES[name] });
      return /count|^sum$/.test(name) ? `coalesce(${value}, 0)` : value;
    }
    const rest = summand.hasRest ? ` + ${added(`sum(${this.rest(args)})`)}` : '';
    const sum =
      summand.type === 'number'
        ? `${added(`sum(${this.millionths(args)})`)} / 1e6${rest}`
        : added(`sum(CAST(${args} AS BIGINT))`);
    return name === 'sum' ? sum : divide(sum, added(`count(${args})`));
  }
}
