// The rows of one customer err together. Counted as independent, they would make chance look like a fault.
import type { Column } from '../../core/table/table.js';

/** An id column with fewer values, such as the cut-off of a snapshot, does not name customers. */
const MIN_GROUPS = 30;

/** For a split with no groups of its own: the values of the finest id column, numbered from 0, if they repeat. */
export function groupsById(id: readonly Column[]): Int32Array | undefined {
  const numbered = id.map((column) => {
    const numbers = new Map<number, number>();
    const keys = column.kind === 'text' ? column.codes : column.values;
    const groups = new Int32Array(keys.length);
    let count = 0;
    for (let row = 0; row < keys.length; row++) {
      const key = keys[row];
      const isBlank = column.kind === 'text' ? key < 0 : Number.isNaN(key);
      groups[row] = numbers.get(key) ?? count++;
      if (!isBlank) numbers.set(key, groups[row]);
    }
    return { groups, count };
  });
  const [finest] = numbered.sort((a, b) => b.count - a.count);
  return finest && finest.count >= MIN_GROUPS && finest.count < finest.groups.length ? finest.groups : undefined;
}
