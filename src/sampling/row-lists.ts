import { type Random, shuffle } from '../numeric/random.js';

export function groupBy(rows: Int32Array, groups: ArrayLike<number>, groupCount: number): Int32Array[] {
  const members = Array.from({ length: groupCount }, (): number[] => []);
  for (let i = 0; i < rows.length; i++) members[groups[i]].push(rows[i]);
  return members.map((list) => Int32Array.from(list));
}

export function joined(parts: readonly Int32Array[]): Int32Array {
  const whole = new Int32Array(parts.reduce((total, part) => total + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** `count` of the rows at random, using each once before any is used again. */
export function drawEvenly(rows: Int32Array, count: number, random: Random): Int32Array {
  const order = shuffle(rows.slice(), random);
  return new Int32Array(count).map((_, i) => order[i % order.length]);
}

/**
 * Like `drawEvenly`, where each row stands for `counts[row]` rows. Returns how often each is drawn, by systematic
 * sampling (Madow 1949). Every row gets its share of `count`, rounded up or down at random. Rows that get none are not
 * listed.
 */
export function drawByCount(
  rows: Int32Array,
  counts: Float64Array,
  count: number,
  random: Random,
): Map<number, number> {
  const order = shuffle(rows.slice(), random);
  const total = order.reduce((sum, row) => sum + counts[row], 0);
  const start = random.next();
  const times = new Map<number, number>();
  let [passed, drawn] = [0, 0];
  for (const row of order) {
    passed += counts[row];
    const reached = Math.floor((passed / total) * count + start);
    if (reached > drawn) times.set(row, reached - drawn);
    drawn = reached;
  }
  return times;
}
