// Findings about a table of events that the snapshots and the customer stages share.
import { counted } from '../../core/errors.js';
import type { StageInput } from '../stage-input.js';
import { describeStrays, realSpan, type Span } from './span.js';

/** Among a few new rows, a lone late one may be a customer who came back. */
const MIN_NEW_ROWS = 200;
/** Among fewer entities than this, it may be chance that none came twice. */
export const MANY_ENTITIES = 20;

export const spanIn = (days: Parameters<typeof realSpan>[0], { context }: StageInput): Span | undefined =>
  realSpan(days, context.replay && MIN_NEW_ROWS);

export function reportEarlyStrays(span: Span, time: string, work: StageInput): void {
  if (span.early.length === 0) return;
  const message = `in "${time}", ${describeStrays(span, 'early')}. Such a row counts as an event, and so lengthens a tenure. If the date is wrong, correct it or filter it out.`;
  work.report('time.stray-first-day', message, { columns: [time] });
}

/** `option` is how to say that the data goes on to a later day. */
export function reportLateStrays(span: Span, time: string, option: string, work: StageInput): void {
  if (span.late.length === 0) return;
  const remedy = work.context.replay ? 'give the day with --as-of' : `set \`${option}\``;
  const message = `in "${time}", ${describeStrays(span, 'late')}. The data is taken to end there. If the later date is right, ${remedy}.`;
  work.report('time.stray-last-day', message, { columns: [time] });
}

export function reportNoRepeats(entities: number, entity: string, work: StageInput): void {
  const message = `none of the ${counted(entities, 'value')} of "${entity}" occurs at a second time, so nobody ever comes back. That id may be issued anew for each order. If so, use the column that stays the same for a customer.`;
  work.report('prep.no-repeat-events', message, { columns: [entity] });
}
