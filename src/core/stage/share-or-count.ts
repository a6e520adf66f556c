// `featureSubsetStrategy` is a share below 1 and a count from 1 on. As in Spark, the text "1" is one feature and the
// text "1.0" is all of them. A JavaScript number cannot tell those two apart.
import type { z } from 'zod';
import type { RaisedFinding } from '../findings.js';
import { stageFinding } from './findings.js';

export const SHARE_OR_COUNT = 'featureSubsetStrategy';
/** The share 1, which means all. */
export const WHOLE_SHARE = '1.0';

/** True for the option's name, and for a dotted key that ends in it. */
export const isShareOrCount = (key: string): boolean => key.split('.').at(-1) === SHARE_OR_COUNT;

/** A plug-in may have an option of that name which takes only numbers. It gets the number. */
export function withPlainShare(given: Record<string, unknown>, { shape }: z.ZodObject): Record<string, unknown> {
  const takesText = (): boolean =>
    (shape[SHARE_OR_COUNT] as z.ZodType | undefined)?.safeParse(WHOLE_SHARE).success ?? true;
  return given[SHARE_OR_COUNT] !== WHOLE_SHARE || takesText() ? given : { ...given, [SHARE_OR_COUNT]: 1 };
}

/** The keys, at any depth, whose value is the number 1 or a list that holds it. */
function bareOnes(value: unknown, key: string): string[] {
  if (isShareOrCount(key)) return [value].flat().includes(1) ? [key] : [];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([inner, item]) => bareOnes(item, key ? `${key}.${inner}` : inner));
}

export const bareOneFindings = (settings: object): RaisedFinding[] =>
  bareOnes(settings, '').map((key) =>
    stageFinding(
      'option.one-or-all',
      `${key} has the number 1, which means one feature, and not all of them. Write "all" for all, or "1" in quotes for one.`,
      { subject: key },
    ),
  );
