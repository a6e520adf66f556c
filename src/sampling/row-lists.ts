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
