import type { Replaces } from './replaces.js';

export const HAS_THREADS: boolean = false;

export const usableCores = (): number => 1;

/** A page cannot tell how much memory is free. This is all that WebAssembly can address. */
export const usableMemory = (): number => 2 ** 32;

type _Checked = Replaces<typeof import('./machine.js'), typeof import('./machine.browser.js')>;
