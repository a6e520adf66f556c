import { setImmediate } from 'node:timers/promises';

/** Resolves once the event loop has run what was waiting. */
export const nextTurn = (): Promise<void> => setImmediate();
