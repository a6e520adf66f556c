// Long work is written once, as a generator that yields between its steps. It can then run at once, where a contract is
// synchronous, or in turns with the event loop. Keep the hot loops in plain functions, which V8 optimises better.

import { throwIfAborted } from '../core/errors.js';
import { yieldTurn } from './turns.js';

/** Other work may run at each `yield`, so no scratch state of a module may be held across one. */
export type Steps<Result> = Generator<undefined, Result, undefined>;

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}

/** Lets the event loop run if it is due, and then stops if the work was cancelled. */
export async function pause(signal?: AbortSignal): Promise<void> {
  await yieldTurn();
  throwIfAborted(signal);
}

export async function inTurns<Result>(steps: Steps<Result>, signal?: AbortSignal): Promise<Result> {
  try {
    for (;;) {
      await pause(signal);
      const next = steps.next();
      if (next.done) return next.value;
    }
  } finally {
    // Cancelled work runs its own `finally` blocks.
    steps.return(undefined as Result);
  }
}

/** Like `items.map(each)`, with a step for each item. */
export function* mapInSteps<Item, Result>(
  items: readonly Item[],
  each: (item: Item, index: number) => Result,
): Steps<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(each(item, results.length));
    yield;
  }
  return results;
}

const generators = new WeakMap<object, unknown>();

/** Makes a synchronous function, whose steps `stepsOf` can still reach. A plug-in that wraps it gets a plain function. */
export function stepwise<Args extends unknown[], Result>(
  steps: (...args: Args) => Steps<Result>,
): (...args: Args) => Result {
  const whole = (...args: Args): Result => atOnce(steps(...args));
  generators.set(whole, steps);
  return whole;
}

/** The steps of a call. A function that is not `stepwise` is a single step, and is called on `owner`. */
export function* stepsOf<Args extends unknown[], Result>(
  work: (...args: Args) => Result,
  args: Args,
  owner?: object,
): Steps<Result> {
  const steps = generators.get(work) as ((...args: Args) => Steps<Result>) | undefined;
  return steps ? yield* steps(...args) : work.apply(owner, args);
}

/** Calls `work` in turns with the event loop, as far as it is `stepwise`. */
export const callInTurns = async <Args extends unknown[], Result>(
  work: (...args: Args) => Result,
  args: Args,
  signal?: AbortSignal,
  owner?: object,
): Promise<Awaited<Result>> => await inTurns(stepsOf(work, args, owner), signal);

/** Covers the positions from 0 up to `count`, with a step for each block of `size`. */
export function* eachBlock(count: number, size: number, work: (from: number, to: number) => void): Steps<void> {
  for (let from = 0; from < count; from += size) {
    if (from > 0) yield;
    work(from, Math.min(count, from + size));
  }
}

const ITEMS_A_STEP = 2048;

/** Like `items.toSorted(compare)`, and as stable. A long list is sorted in halves, which are then merged. */
export function* sortInSteps<Item>(items: readonly Item[], compare: (a: Item, b: Item) => number): Steps<Item[]> {
  yield;
  if (items.length <= ITEMS_A_STEP) return items.toSorted(compare);
  const left = yield* sortInSteps(items.slice(0, items.length >> 1), compare);
  const right = yield* sortInSteps(items.slice(items.length >> 1), compare);
  const merged: Item[] = [];
  let [i, j] = [0, 0];
  yield* eachBlock(items.length, ITEMS_A_STEP, (_, to) => {
    while (merged.length < to) {
      const takesLeft = j === right.length || (i < left.length && !(compare(left[i], right[j]) > 0));
      merged.push(takesLeft ? left[i++] : right[j++]);
    }
  });
  return merged;
}
