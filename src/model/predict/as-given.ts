// Ids and kept fields lose their JavaScript types in SQL. This puts the caller's own values back into the predictions.
import { matchColumn } from '../../core/table/columns.js';
import { type Column, markedAs, type Row, setField, type Table } from '../../core/table/table.js';
import { inBlocks, PARSED_ROWS } from '../../data/memory/blocks.js';
import { KINDS, kindOf, textOf } from '../../data/memory/cells.js';
import type { OpenData } from '../../data/memory/fields.js';
import { idColumnsOf } from '../../data/values/rules.js';
import type { Steps } from '../../numeric/steps.js';
import type { OpenModel } from '../file/open.js';

/** Marks the id columns of a model's result with the types that training saw. */
export function withIdTypes({ rowCount, columns }: Table, { id, inputs }: Pick<OpenModel, 'id' | 'inputs'>): Table {
  const ids = inputs[0].columns.filter(({ name }) => id.includes(name));
  const marked = (column: Column): Column => {
    const saved = ids.find(({ name }) => name === column.name);
    return saved ? markedAs(column, saved) : column;
  };
  return { rowCount, columns: columns.map(marked) };
}

/** A value and the cell that SQL makes of it have the same key. */
const keyOf = (value: unknown, timezone: string): string | undefined =>
  kindOf(value) === KINDS.other ? undefined : textOf(value, 0, '', timezone).replace(/T00:00:00$/, '');

/**
 * Prep may drop, reorder or join rows, so a value is matched by its spelling. Where prep names the column, it may have
 * cast it on purpose, so there numbers and strings are left as prep gives them.
 */
export function* restoreGiven(
  predictions: Row[],
  data: OpenData,
  { id, prep, timezone, inputs }: OpenModel,
  keep: readonly string[] = [],
): Steps<void> {
  const kept = keep.map((name) => matchColumn(inputs[0].columns, name)?.name ?? name);
  for (const name of new Set([...id, ...kept])) {
    const values = predictions.length && Object.hasOwn(predictions[0], name) ? yield* data.values(name) : undefined;
    if (!values) continue;
    const isInPlace = predictions.length === values.length;
    if (isInPlace && predictions.every((row, at) => row[name] === (values[at] ?? null))) continue;
    const isCopied = idColumnsOf([name], prep)[0].use === 'copied';
    const byKey = new Map<string | undefined, unknown>();
    yield* inBlocks(values.length, PARSED_ROWS, (start, end) => {
      for (let at = start; at < end; at++) byKey.set(keyOf(values[at], timezone), values[at]);
    });
    yield* inBlocks(predictions.length, PARSED_ROWS, (start, end) => {
      for (let at = start; at < end; at++) {
        const key = keyOf(predictions[at][name], timezone);
        const given = isInPlace && keyOf(values[at], timezone) === key ? values[at] : key && byKey.get(key);
        const kind = key === '' && !isInPlace ? 0 : kindOf(given) & ~KINDS.absent;
        if (kind && (isCopied || !(kind & (KINDS.number | KINDS.string)))) setField(predictions[at], name, given);
      }
    });
  }
}
