/** A slot holds four 32-bit words of key, then the code plus one. */
const SLOT = 5;

function findSlot(slots: Int32Array, length: number, a: number, b: number, c: number): number {
  const mask = slots.length / SLOT - 1;
  let hash = Math.imul(Math.imul(Math.imul(a ^ length, 0x9e3779b1) ^ b, 0x85ebca6b) ^ c, 0xc2b2ae35);
  hash = Math.imul(hash ^ (hash >>> 16), 0x9e3779b1);
  for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
    const at = slot * SLOT;
    if (slots[at + 4] === 0) return at;
    if (slots[at] === length && slots[at + 1] === a && slots[at + 2] === b && slots[at + 3] === c) return at;
  }
}

/**
 * Gives each distinct text a code. The key is the text's length and three more words, so a repeated value needs no new
 * string.
 */
export class Dictionary {
  readonly levels: string[] = [];
  private slots = new Int32Array(64 * SLOT);

  /** -1 for a key that has not been added. */
  find(length: number, a: number, b: number, c: number): number {
    return this.slots[findSlot(this.slots, length, a, b, c) + 4] - 1;
  }

  add(length: number, a: number, b: number, c: number, text: string): number {
    const count = this.levels.push(text);
    this.slots.set([length, a, b, c, count], findSlot(this.slots, length, a, b, c));
    if (count * 2 * SLOT > this.slots.length) this.grow();
    return count - 1;
  }

  private grow(): void {
    const { slots } = this;
    this.slots = new Int32Array(slots.length * 4);
    for (let at = 0; at < slots.length; at += SLOT) {
      if (slots[at + 4] === 0) continue;
      const to = findSlot(this.slots, slots[at], slots[at + 1], slots[at + 2], slots[at + 3]);
      for (let word = 0; word < SLOT; word++) this.slots[to + word] = slots[at + word];
    }
  }
}
