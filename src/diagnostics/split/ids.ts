// Columns that name a person or a thing. If rows of one id are on both sides of a split, the metrics are too optimistic.
import type { ColumnSchema } from '../../core/table/columns.js';

export const MANY_CATEGORIES = 100;
const MIN_PEOPLE = 20;
const MIN_REPEATED_SHARE = 0.02;

const NAMES_AN_ID = /(^|[\s_.-])(id|no|key|sn|uuid|guid|sku)$|^(id[\s_.-]|index$|unnamed)|编号|单号/i;
const PERSON = 'user|customer|cust|client|member|borrower|account|patient|subject|employee|student|用户|客户|会员';
const NAMES_A_PERSON = new RegExp(PERSON, 'i');
const IS_A_PERSON = new RegExp(`^(id|(${PERSON})[\\s_.-]?(id|no|number|code|key|name|编号)?)$`, 'i');

export const namesAPerson = (name: string): boolean => NAMES_A_PERSON.test(name);

export function isNamedAsId({ name, type }: ColumnSchema): boolean {
  if (type !== 'integer' && type !== 'text') return false;
  // Whole numbers under a bare "customer" may be a count.
  const isPerson = IS_A_PERSON.test(name) && (type === 'text' || /(id|no|number|code|key)$/i.test(name));
  return isPerson || NAMES_AN_ID.test(name) || /([a-z](Id|ID|No|Sn)|\P{ASCII}(id|ID))$/u.test(name);
}

/** Whether a column that is named as an id has too many values to be a category. `region_id` usually has not. */
export const hasValuesOfId = (name: string, distinct: number, rows: number): boolean =>
  IS_A_PERSON.test(name) ? distinct >= MIN_PEOPLE : distinct > Math.max(MANY_CATEGORIES, rows / 20);

/** A few rows that were exported twice do not stop a column from being the rows' id. */
export const nearlyAllDiffer = (distinct: number, filled: number): boolean =>
  filled - distinct < Math.max(1, MIN_REPEATED_SHARE * filled);

/** Amounts may all differ too, but they do not fill their range as serial numbers do. */
export const fillsRange = (span: number, rows: number): boolean => span < 1.5 * rows;

/** `filled` counts the rows that have a value. */
export const repeatsOften = (distinct: number, filled: number, rows: number): boolean =>
  filled - distinct >= Math.max(1, MIN_REPEATED_SHARE * rows);
