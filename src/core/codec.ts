import { createHash } from 'node:crypto';

const ARRAYS = { Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array };
type ArrayName = keyof typeof ARRAYS;

/** JSON that also carries typed arrays (little-endian, base64) and infinities, bit for bit. NaN is refused. */
export function encode(value: unknown): string {
  return JSON.stringify(value, (key, item: unknown) => {
    if (typeof item === 'number' && !Number.isFinite(item)) {
      if (Number.isNaN(item)) throw new RangeError(`"${key}" is NaN, which is never stored.`);
      return { $infinity: Math.sign(item) };
    }
    if (!ArrayBuffer.isView(item)) return item;
    if ((item instanceof Float64Array || item instanceof Float32Array) && item.includes(Number.NaN)) {
      throw new RangeError(`"${key}" holds NaN, which is never stored.`);
    }
    const base64 = Buffer.from(item.buffer, item.byteOffset, item.byteLength).toString('base64');
    return { $array: item.constructor.name, base64 };
  });
}

export function decode(text: string): unknown {
  return JSON.parse(text, (_, item) => {
    if (item === null || typeof item !== 'object') return item;
    if (typeof item.$infinity === 'number') return item.$infinity * Number.POSITIVE_INFINITY;
    if (typeof item.$array !== 'string' || !Object.hasOwn(ARRAYS, item.$array)) return item;
    // Copied, as a Buffer may start at any byte of a shared pool.
    return new ARRAYS[item.$array as ArrayName](new Uint8Array(Buffer.from(String(item.base64), 'base64')).buffer);
  });
}

export function sha256(...parts: (string | NodeJS.ArrayBufferView)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest('hex');
}

/** A short digest for telling whether two things are the same. */
export const fingerprint = (...parts: (string | NodeJS.ArrayBufferView)[]): string => sha256(...parts).slice(0, 16);
