import { mapInSteps, type Steps } from '../numeric/steps.js';
import { fromBase64, hash, toBase64, toUtf8 } from './system/bytes.js';

const ARRAYS = { Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array };
type ArrayName = keyof typeof ARRAYS;

/** JSON that also carries typed arrays (little-endian, base64) and infinities, bit for bit. NaN is refused. */
export const encode = (value: unknown): string => stringify(value, toBase64);

/** Where `base64Of` gave null. Quotes inside a string are escaped, so no text can match. */
const GAP = /(?<=\{"\$array":"\w+","base64":)null/;

/** The text of `encode` in UTF-8, as pieces. A large model's is mostly arrays, and each of those is one step. */
export function* encodeInPieces(value: unknown): Steps<Uint8Array[]> {
  const arrays: ArrayBufferView[] = [];
  const outline = stringify(value, (array) => {
    arrays.push(array);
    return null;
  });
  const texts = outline.split(GAP);
  // The value has an object of its own that looks like a gap.
  if (texts.length !== arrays.length + 1) return [toUtf8(encode(value))];
  yield;
  return yield* mapInSteps(texts, (text, at) => toUtf8(at < arrays.length ? `${text}"${toBase64(arrays[at])}"` : text));
}

function stringify(value: unknown, base64Of: (array: ArrayBufferView) => string | null): string {
  return JSON.stringify(value, (key, item: unknown) => {
    if (typeof item === 'number' && !Number.isFinite(item)) {
      if (Number.isNaN(item)) throw new RangeError(`"${key}" is NaN, which is never stored.`);
      return { $infinity: Math.sign(item) };
    }
    if (!ArrayBuffer.isView(item)) return item;
    if ((item instanceof Float64Array || item instanceof Float32Array) && item.includes(Number.NaN)) {
      throw new RangeError(`"${key}" holds NaN, which is never stored.`);
    }
    return { $array: item.constructor.name, base64: base64Of(item) };
  });
}

export function decode(text: string): unknown {
  return JSON.parse(text, (_, item) => {
    if (item === null || typeof item !== 'object') return item;
    if (typeof item.$infinity === 'number') return item.$infinity * Number.POSITIVE_INFINITY;
    if (typeof item.$array !== 'string' || !Object.hasOwn(ARRAYS, item.$array)) return item;
    return new ARRAYS[item.$array as ArrayName](fromBase64(String(item.base64)).buffer);
  });
}

export const sha256 = (...parts: (string | ArrayBufferView)[]): string => hash('sha256', parts);

/** A short digest for telling whether two things are the same. */
export const fingerprint = (...parts: (string | ArrayBufferView)[]): string => sha256(...parts).slice(0, 16);
