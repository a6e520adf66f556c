import type { Replaces } from './replaces.js';

/** A message is used because a page delays nested timers by 4 ms each, and by a second when it is hidden. */
export function nextTurn(): Promise<void> {
  // The browser's build also runs in Node, where messages would be read before any timer or socket.
  const { setImmediate } = globalThis as { setImmediate?(then: () => void): unknown };
  return new Promise((resolve) => {
    if (setImmediate) return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

type _Checked = Replaces<typeof import('./next-turn.js'), typeof import('./next-turn.browser.js')>;
