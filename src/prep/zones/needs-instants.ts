import type { Dialect } from '../../core/sql.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { wallClock } from '../../data/values/wall-clock.js';
import { isAmong } from '../effects/step-effects.js';
import type { Token } from '../user-sql.js';
import { codeOf, wallClockUses } from './wall-clock-uses.js';

/** Whether the zone has changed its clocks in some year since 2000. */
export function changesClocks(timezone: string): boolean {
  const halfYears = Array.from({ length: 64 }, (_, half) => Date.UTC(2000, 6 * half));
  return new Set(halfYears.map((time) => wallClock(time, timezone) - time)).size > 1;
}

/** SQL that converts zones itself. */
export const namesZone = ({ kind, source }: Token): boolean =>
  kind === 'name' && /^(zone|timezone|timestamptz|(from|to)_utc_timestamp|convert_timezone)$/i.test(source);

/** A word of SQL that means something else for an instant than for a wall-clock time, or that is not valid for one. */
function wallClockWord(tokens: readonly Token[]): string | undefined {
  return tokens.find((token, at) => {
    const [before, after] = [tokens[at - 1]?.word, tokens[at + 1]?.word];
    const isCast = before === ':' || (before === 'as' && after === ')');
    const isZone = namesZone(token) && (token.word !== 'zone' || before === 'time');
    return isZone || token.word === 'time_bucket' || (isCast && token.word === 'time');
  })?.word;
}

const SUBTRACTS = /^(date_?diff|timestampdiff|date_?sub|age|'?epoch(_[mun]s)?'?)$/;
/** These are counted on the calendar, which a change of the clocks does not move. */
const CALENDAR_UNIT = /^'(day|week|month|quarter|year)s?'$/i;

export interface InstantsNeeded {
  /** Whether prep may order or subtract the column's times across a change of the clocks. */
  reads(column: string): boolean;
  /** Why prep must have the column's wall-clock times all the same, if it must. */
  obstacle(column: string): string | undefined;
  /** Whether some SQL seems to compute a duration. */
  subtracts: boolean;
}

export function instantsNeeded(steps: readonly PrepStep[], timezone: string, dialect: Dialect): InstantsNeeded {
  const effects = steps.map(({ stage, options }) => stage.effects?.(options));
  const sql = effects
    .flatMap((one) => [one?.query ?? [], one?.expressions ?? []].flat())
    .map((text) => codeOf(text, dialect));
  const mayCompare = sql.length > 0 || effects.some((one) => !one?.rowWise);
  if (!mayCompare || !changesClocks(timezone))
    return { reads: () => false, obstacle: () => undefined, subtracts: false };
  const words = sql.flat().map(({ word }) => word);
  const word = sql.map(wallClockWord).find(Boolean);
  const obstacles = [
    dialect === 'spark' && 'it runs on Spark',
    word && `its SQL uses \`${word}\``,
    effects.includes(undefined) && 'a plug-in stage declares no `effects`',
  ];
  const ownObstacle = (column: string): string | undefined => {
    const uses = wallClockUses(column, effects);
    if (uses.has('epoch')) return 'its SQL uses `epoch` on them, in place of `date_diff`';
    return uses.has('text') ? 'its SQL makes text of them without `strftime`' : undefined;
  };
  return {
    reads: isAmong([...effects.flatMap((one) => one?.reads ?? []), ...words]),
    obstacle: (column) => obstacles.find(Boolean) || ownObstacle(column),
    subtracts: words.some((one, at) => SUBTRACTS.test(one) && !CALENDAR_UNIT.test(words[at + 2])),
  };
}

/** Which columns a local prep holds as instants, if they are given as such. */
export function keepsInstants(steps: readonly PrepStep[], timezone: string): (column: string) => boolean {
  const { reads, obstacle } = instantsNeeded(steps, timezone, 'duckdb');
  return (column) => reads(column) && !obstacle(column);
}
