// Lets threads share the steps of growing one tree, which are too short to send as messages. The first thread to arrive
// is the leader, and the others help until it finishes. The leader takes any part that no helper has taken. So it never
// waits for a thread that the pool has not started, or has given to another fit.

import { sharedIntegers } from '../../numeric/wasm.js';

const [ARRIVED, STEP, UNFINISHED, OVER, FAILED, OPEN_PARTS] = [0, 1, 2, 3, 4, 5];
/** Most waits are shorter than the time to sleep and wake, so a thread first spins this many times. */
const SPINS = 10_000;

export const newControlBlock = (parts: number): Int32Array => sharedIntegers(OPEN_PARTS + parts);

function awaitChange(controlBlock: Int32Array, slot: number, from: number): void {
  for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(controlBlock, slot) !== from) return;
  Atomics.wait(controlBlock, slot, from);
}

function announceStep(controlBlock: Int32Array): void {
  Atomics.add(controlBlock, STEP, 1);
  Atomics.notify(controlBlock, STEP);
}

/**
 * Call this on each thread with the same new `controlBlock`. The leader runs `lead` and returns its result; helpers return nothing.
 * Each time that `lead` calls `step`, `work` runs once for every part, on whichever thread is free.
 */
export function joinThreadTeam<Result>(
  controlBlock: Int32Array,
  work: (part: number) => void,
  lead: (step: () => void) => Result,
): Result | undefined {
  const parts = controlBlock.length - OPEN_PARTS;
  const place = Atomics.add(controlBlock, ARRIVED, 1);
  if (parts === 1) return place === 0 ? lead(() => work(0)) : undefined;

  const takeParts = (): void => {
    // Each thread tries its own part first, whose data is still in its cache.
    for (let turn = 0; turn < parts; turn++) {
      const part = (place + turn) % parts;
      if (Atomics.compareExchange(controlBlock, OPEN_PARTS + part, 1, 0) === 0) continue;
      try {
        work(part);
      } catch (error) {
        Atomics.store(controlBlock, FAILED, 1);
        throw error;
      } finally {
        if (Atomics.sub(controlBlock, UNFINISHED, 1) === 1) Atomics.notify(controlBlock, UNFINISHED);
      }
    }
  };

  const step = (): void => {
    Atomics.store(controlBlock, UNFINISHED, parts);
    for (let part = 0; part < parts; part++) Atomics.store(controlBlock, OPEN_PARTS + part, 1);
    announceStep(controlBlock);
    takeParts();
    for (let left = Atomics.load(controlBlock, UNFINISHED); left > 0; left = Atomics.load(controlBlock, UNFINISHED)) {
      awaitChange(controlBlock, UNFINISHED, left);
    }
    if (Atomics.load(controlBlock, FAILED)) throw new Error('A thread failed while growing a tree.');
  };

  if (place === 0) {
    try {
      return lead(step);
    } finally {
      Atomics.store(controlBlock, OVER, 1);
      announceStep(controlBlock);
    }
  }
  for (
    let seen = Atomics.load(controlBlock, STEP);
    !Atomics.load(controlBlock, OVER);
    seen = Atomics.load(controlBlock, STEP)
  ) {
    takeParts();
    awaitChange(controlBlock, STEP, seen);
  }
  return undefined;
}
