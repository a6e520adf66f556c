const MOMENT = /^(\d{4})(?:[-/](\d\d?)[-/](\d\d?)|(\d\d)(\d\d))(?:[T ](\d\d?):(\d\d)(?::(\d\d))?)?$/;

export interface Moment {
  /** In ISO form. */
  day: string;
  clock?: string;
}

/** A day written in an experiment as `2014-08-01`, `2014/8/1` or `20140801`, with or without a time. */
export function parseMoment(written: string | number | boolean): Moment | undefined {
  const parts = MOMENT.exec(String(written).trim());
  if (!parts) return undefined;
  const two = (digits = '0'): string => digits.padStart(2, '0');
  const day = `${parts[1]}-${two(parts[2] ?? parts[4])}-${two(parts[3] ?? parts[5])}`;
  const clock = parts.slice(6, 9).map(two).join(':');
  // `Date` would accept 30 February as a day in March.
  if (!new Date(`${day}T${clock}Z`).toJSON()?.startsWith(day)) return undefined;
  return parts[6] === undefined ? { day } : { day, clock };
}
