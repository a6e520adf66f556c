import { plainNumber } from './spelling.js';

const [MINUS, POINT, ZERO] = [45, 46, 48];
const MILLION = 1e6;
/** Below this, a number with up to six decimals has at most 15 digits, so those digits identify the double exactly. */
const SHORT = 1e9;
/** A sign, nine digits, the point and six decimals. */
const SHORT_BYTES = 17;
const MAX_COPIED_LENGTH = 24;

/** Collects text as UTF-8 bytes. This is several times faster than making a string for each cell and encoding them. */
export class TextBytes {
  private bytes: Buffer;
  length = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  addText(text: string): void {
    const { length } = text;
    const bytes = this.roomFor(3 * length);
    const start = this.length;
    let at = 0;
    for (; length <= MAX_COPIED_LENGTH && at < length; at++) {
      const code = text.charCodeAt(at);
      if (code > 127) break;
      bytes[start + at] = code;
    }
    this.length += at === length ? at : bytes.write(text, start);
  }

  addBytes(added: Uint8Array): void {
    const bytes = this.roomFor(added.length);
    for (let at = 0; at < added.length; at++) bytes[this.length + at] = added[at];
    this.length += added.length;
  }

  /** Spells it as `plainNumber` does. */
  addNumber(value: number): void {
    // Most cells of a large table are small counts.
    if (value >= 0 && value < 10 && (value | 0) === value) {
      this.roomFor(1)[this.length++] = ZERO + value;
      return;
    }
    const size = Math.abs(value);
    const whole = Math.floor(size);
    const scaled = whole === size ? 0 : Math.round(size * MILLION);
    if (size >= SHORT || (whole !== size && scaled / MILLION !== size)) {
      this.addText(plainNumber(value));
      return;
    }
    const bytes = this.roomFor(SHORT_BYTES);
    if (value < 0) bytes[this.length++] = MINUS;
    let digits = 1;
    for (let power = 10; whole >= power; power *= 10) digits++;
    this.addDigits(whole | 0, digits);
    if (whole === size) return;
    bytes[this.length++] = POINT;
    let fraction = (scaled - whole * MILLION) | 0;
    let places = 6;
    for (; fraction % 10 === 0; places--) fraction = (fraction / 10) | 0;
    this.addDigits(fraction, places);
  }

  /** What has been added since the last call. */
  take(): Buffer {
    const taken = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }

  private addDigits(value: number, count: number): void {
    const { bytes, length } = this;
    for (let at = length + count - 1, rest = value; at >= length; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = ZERO + rest - 10 * tens;
      rest = tens;
    }
    this.length += count;
  }

  private roomFor(more: number): Buffer {
    const needed = this.length + more;
    if (needed > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * needed);
    return this.bytes;
  }
}
