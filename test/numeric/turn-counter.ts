// A false clock and a counter of the event loop's turns, so that tests of yielding depend on no real time.
import { vi } from 'vitest';

const realNow = performance.now.bind(performance);
let time = 0;

/** Stops the clock. It then moves only by `advance`, and by `eachReading` whenever it is read. */
export function advanceClock(eachReading = 0): { advance(milliseconds: number): void } {
  time = Math.ceil(Math.max(time, realNow())) + 1000;
  vi.spyOn(performance, 'now').mockImplementation(() => {
    time += eachReading;
    return time;
  });
  return {
    advance(milliseconds) {
      time += milliseconds;
    },
  };
}

export function watchTurns(onTurn?: (count: number) => void): { count: number; stop(): void } {
  const turns = { count: 0, stop: () => clearImmediate(next) };
  const tick = (): void => {
    turns.count++;
    onTurn?.(turns.count);
    next = setImmediate(tick);
  };
  let next = setImmediate(tick);
  return turns;
}
