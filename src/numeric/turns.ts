import { nextTurn } from '../core/system/next-turn.js';

/** A hold lasts this long, plus the step that was under way. */
const MAX_HELD_MS = 8;
let lastTurn = 0;
/** Work that waits for a turn. Each turn resumes only one piece, so that many fits hold the loop no longer than one. */
let queue: Promise<void> = Promise.resolve();

async function turn(): Promise<void> {
  // Work that I/O woke reaches the next check phase before any timer has run. The one after that follows a whole turn.
  await nextTurn();
  await nextTurn();
  lastTurn = performance.now();
}

/** Lets timers and I/O run, if they have not for a while. Long work calls it between its steps. */
export async function yieldTurn(): Promise<void> {
  // The difference is negative once a test has put back a clock that it had faked.
  if (Math.abs(performance.now() - lastTurn) < MAX_HELD_MS) return;
  queue = queue.then(turn);
  await queue;
}
