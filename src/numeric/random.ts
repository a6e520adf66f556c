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

function mixText(start: number, text: string): number {
  let state = start;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    state = mix(state, unit);
    // Only the first unit of a surrogate pair counts.
    if ((text.codePointAt(at) as number) > 0xffff) at++;
  }
  return state;
}

const FIRST_STATE = 0x2545f491;

function nameOf(stream: readonly (string | number)[]): string {
  let name = '';
  for (const part of stream) name += `/${part}`;
  return name;
}

/** The seed of a separate stream: `deriveSeed(seed, 'tree', 7)` is the same whichever thread grows that tree. */
export const deriveSeed = (seed: number, ...stream: (string | number)[]): number =>
  mixText(FIRST_STATE, seed + nameOf(stream)) >>> 0;

/** The sfc32 generator. Its four words are `deriveSeed(seed, word, ...stream)`. Boosting makes one for every round. */
export function createRandom(seed: number, ...stream: (string | number)[]): Random {
  const [ofSeed, name] = [mixText(FIRST_STATE, `${seed}/`), nameOf(stream)];
  const state = new Int32Array(4);
  for (let word = 0; word < 4; word++) state[word] = mixText(mix(ofSeed, 48 + word), name);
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
