export interface Random {
  /** Uniform in [0, 1). */
  next(): number;
  /** A whole number in [0, bound). */
  below(bound: number): number;
  normal(): number;
  uint32(): number;
}

function mix(state: number, value: number): number {
  let hash = Math.imul(state ^ value, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) + 0x9e3779b9;
}

/** The seed of a separate stream: `deriveSeed(seed, 'tree', 7)` is the same whichever thread grows that tree. */
export function deriveSeed(seed: number, ...stream: (string | number)[]): number {
  let state = 0x2545f491;
  for (const character of [seed, ...stream].join('/')) state = mix(state, character.charCodeAt(0));
  return state >>> 0;
}

/** The sfc32 generator. */
export function createRandom(seed: number, ...stream: (string | number)[]): Random {
  const state = Int32Array.from([0, 1, 2, 3], (word) => deriveSeed(seed, word, ...stream));
  const uint32 = (): number => {
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return result >>> 0;
  };
  const next = (): number => uint32() / 2 ** 32;
  return {
    uint32,
    next,
    below: (bound) => Math.floor(next() * bound),
    normal: () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next()),
  };
}

export function shuffle<T extends { length: number; [index: number]: unknown }>(items: T, random: Random): T {
  for (let i = items.length - 1; i > 0; i--) {
    const j = random.below(i + 1);
    const item = items[i];
    items[i] = items[j];
    items[j] = item;
  }
  return items;
}
