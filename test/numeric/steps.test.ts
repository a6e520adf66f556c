import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createRandom } from '../../src/numeric/random.js';
import { atOnce, callInTurns, eachBlock, inTurns, mapInSteps, sortInSteps, stepwise } from '../../src/numeric/steps.js';
import { advanceClock, watchTurns } from './turn-counter.js';

let clock: { advance(milliseconds: number): void };
beforeEach(() => {
  clock = advanceClock();
});
afterEach(() => vi.restoreAllMocks());

/** Each step takes this long on the false clock, and notes the turn of the event loop in which it ran. */
const work = (steps: number, milliseconds: number, note: () => void) =>
  eachBlock(steps, 1, () => {
    clock.advance(milliseconds);
    note();
  });

async function mostStepsInATurn(start: (note: () => void) => Promise<unknown>): Promise<number> {
  const turns = watchTurns();
  const steps = new Map<number, number>();
  await start(() => steps.set(turns.count, (steps.get(turns.count) ?? 0) + 1)).finally(turns.stop);
  return Math.max(...steps.values());
}

test('steps share a turn of the event loop until 8 ms have passed', async () => {
  expect(await mostStepsInATurn((note) => inTurns(work(40, 1, note)))).toBe(8);
  expect(await mostStepsInATurn((note) => inTurns(work(5, 20, note)))).toBe(1);
});

test('many pieces of work hold the loop no longer than one does, and each gets its turn', async () => {
  const order: number[] = [];
  const piece = (name: number, note: () => void) =>
    inTurns(
      work(3, 20, () => {
        order.push(name);
        note();
      }),
    );
  expect(await mostStepsInATurn((note) => Promise.all([0, 1, 2].map((name) => piece(name, note))))).toBe(1);
  expect(order).toEqual([0, 1, 2, 0, 1, 2, 0, 1, 2]);
});

test('cancelled work stops before its next step, and cleans up', async () => {
  const controller = new AbortController();
  const events: string[] = [];
  function* steps() {
    try {
      yield* mapInSteps(['first', 'second'], (name) => {
        events.push(name);
        controller.abort();
      });
    } finally {
      events.push('cleaned');
    }
  }
  await expect(inTurns(steps(), controller.signal)).rejects.toMatchObject({ code: 'ABORTED' });
  expect(events).toEqual(['first', 'cleaned']);
});

test('a stepwise function is synchronous, and any other function keeps its owner', async () => {
  const doubled = stepwise((values: number[]) => mapInSteps(values, (value) => 2 * value));
  expect(doubled([1, 2])).toEqual([2, 4]);
  expect(await callInTurns(doubled, [[1, 2]])).toEqual([2, 4]);
  const stage = {
    factor: 3,
    async fit(value: number) {
      return this.factor * value;
    },
  };
  expect(await callInTurns(stage.fit, [2], undefined, stage)).toBe(6);
});

test('blocks cover each position once', () => {
  const blocks: number[][] = [];
  atOnce(eachBlock(5, 2, (from, to) => blocks.push([from, to])));
  expect(blocks).toEqual([
    [0, 2],
    [2, 4],
    [4, 5],
  ]);
});

test('a sort in steps gives the order of a plain sort, ties included', () => {
  const random = createRandom(1, 'sort');
  const byKey = (a, b): number => a.key - b.key;
  for (const length of [0, 2049, 5000]) {
    const items = Array.from({ length }, (_, at) => ({ at, key: random.below(50) }));
    expect(atOnce(sortInSteps(items, byKey)).map(({ at }) => at)).toEqual(items.toSorted(byKey).map(({ at }) => at));
  }
});
