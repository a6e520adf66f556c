import { AssayError, messageOf, PlatformError } from '../core/errors.js';
import { fromBase64 } from '../core/system/bytes.js';
import { HAS_THREADS } from '../core/system/machine.js';
import { readPackageFile } from '../core/system/package.js';

const PAGE_BYTES = 65536;
const MAX_PAGES = 65536;
const ALIGNMENT = 64;
/** Left free for a kernel's own constants. */
const RESERVED_BYTES = 1024;

/** Lays out named regions of the given byte sizes in one memory that threads and kernels share. */
export function sharedMemory<Name extends string>(
  sizes: Record<Name, number>,
): { memory: WebAssembly.Memory; at: Record<Name, number> } {
  const at = {} as Record<Name, number>;
  let end = RESERVED_BYTES;
  for (const name of Object.keys(sizes) as Name[]) {
    at[name] = end;
    end += Math.ceil(sizes[name] / ALIGNMENT) * ALIGNMENT;
  }
  const pages = Math.ceil(end / PAGE_BYTES) + 1;
  if (pages > MAX_PAGES) {
    throw new AssayError(
      'LIMIT_EXCEEDED',
      `Fitting needs ${(end / 2 ** 30).toFixed(1)} GB at once; the limit is 4 GB.`,
      {
        hint: 'Use fewer rows or features, or run on a cluster with --spark.',
      },
    );
  }
  return { memory: new WebAssembly.Memory({ initial: pages, maximum: pages, shared: HAS_THREADS }), at };
}

/** Zeros, which threads can change with `Atomics`. An ordinary page has no `SharedArrayBuffer`. */
export const sharedIntegers = (count: number): Int32Array =>
  HAS_THREADS ? new Int32Array(new SharedArrayBuffer(count * 4)) : new Int32Array(count);

/** Set by the build: JSON of each kernel in base64. Inside the code, the kernels survive an application's bundler. */
declare const EMBEDDED_KERNELS: string | undefined;

function bytesOf(name: string): Uint8Array<ArrayBuffer> {
  const embedded = typeof EMBEDDED_KERNELS === 'undefined' ? undefined : EMBEDDED_KERNELS;
  if (embedded === undefined) return readPackageFile('dist', 'kernels', `${name}.wasm`);
  return fromBase64(JSON.parse(embedded)[name]);
}

function compile(name: string): WebAssembly.Module {
  try {
    return new WebAssembly.Module(bytesOf(name));
  } catch (cause) {
    if (cause instanceof AssayError) throw cause;
    throw new PlatformError(`Assay's WebAssembly cannot run here: ${messageOf(cause)}`, {
      hint: "It needs WebAssembly with SIMD. A page's Content-Security-Policy must have 'wasm-unsafe-eval' under script-src.",
      cause,
    });
  }
}

const modules = new Map<string, WebAssembly.Module>();

/** The functions of `kernels/<name>.ts`, working on `memory`. Kernels allocate nothing: they take byte offsets. */
export function loadKernel<Functions>(name: string, memory: WebAssembly.Memory): Functions {
  const module = modules.get(name) ?? compile(name);
  modules.set(name, module);
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Functions;
}
