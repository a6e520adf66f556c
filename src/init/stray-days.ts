// The dates that lie far from all the others, such as a mistyped year. They must not decide what init writes.
import type { RaisedFinding } from '../core/findings.js';
import { describeStrays, type Span } from '../prep/events/span.js';
import { initFinding } from './findings.js';

/** `outcome` says what the experiment does about them. */
export function strayFindings(span: Span | undefined, time: string, outcome: string): RaisedFinding[] {
  const sides = (['early', 'late'] as const).filter((side) => span?.[side].length);
  if (!span || sides.length === 0) return [];
  const facts = sides.map((side) => describeStrays(span, side)).join(', and ');
  return [initFinding('init.stray-times', `In "${time}", ${facts}. ${outcome}`, { columns: [time] })];
}
