import { setImmediate as nextTurn } from 'node:timers/promises';

const MAX_HELD_MS = 10;
let lastTurn = 0;

/** Lets the event loop run, if it has not for a while. Long work calls it between its steps. */
export async function yieldTurn(): Promise<void> {
  if (performance.now() - lastTurn < MAX_HELD_MS) return;
  await nextTurn();
  lastTurn = performance.now();
}
