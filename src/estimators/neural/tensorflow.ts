import { createRequire } from 'node:module';
import type * as Core from '@tensorflow/tfjs-core';
import type * as Layers from '@tensorflow/tfjs-layers';
import { AssayError, messageOf } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { packageFile } from '../../core/system/package.js';
import { yieldTurn } from '../../numeric/turns.js';
import { estimatorFinding } from '../findings.js';
import type * as Library from './tensorflow-library.js';

export type TensorFlow = Omit<typeof Core, 'default'> & Pick<typeof Layers, 'layers' | 'input' | 'model'>;

const NATIVE = '@tensorflow/tfjs-node';

const require = createRequire(import.meta.url);

function isInstalled(name: string): boolean {
  try {
    require.resolve(name);
    return true;
  } catch {
    return false;
  }
}

/** The WASM backend adds handlers that rethrow every error in the process, which would override the host program's. */
async function keepingErrorHandlers<T>(work: () => Promise<T>): Promise<T> {
  const emitter: NodeJS.EventEmitter = process;
  const before = ['uncaughtException', 'unhandledRejection'].map((event) => ({
    event,
    kept: emitter.listeners(event),
  }));
  try {
    return await work();
  } finally {
    for (const { event, kept } of before) {
      const added = emitter.listeners(event).filter((listener) => !kept.includes(listener));
      for (const listener of added) emitter.off(event, listener as () => void);
    }
  }
}

async function loadPortable(): Promise<TensorFlow> {
  const library: typeof Library = require(packageFile('dist', 'tensorflow.cjs'));
  await yieldTurn();
  const core = await library.core();
  await yieldTurn();
  await library.backend();
  await yieldTurn();
  const tf = { ...core, ...(await library.layers()) };
  await yieldTurn();
  if (!(await keepingErrorHandlers(() => tf.setBackend('wasm')))) {
    throw new AssayError('UNSUPPORTED', "TensorFlow.js's WebAssembly backend did not start.");
  }
  return tf;
}

/** From Node 23 on, tfjs-node 4.22 loads and then fails in its first operation, so some are tried here. */
function loadNative(): TensorFlow {
  // The native library otherwise writes its start-up log to standard error.
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '3';
  const tf: TensorFlow = require(NATIVE);
  tf.tidy(() => {
    const rows = tf.concat([tf.ones([1, 2]), tf.ones([1, 2])]);
    tf.grad((x) => tf.sum(tf.matMul(x, x)))(rows).dataSync();
  });
  return tf;
}

async function load(): Promise<{ tf: TensorFlow; backend: 'tfjs-node' | 'wasm'; finding?: RaisedFinding }> {
  if (!isInstalled(NATIVE)) return { tf: await loadPortable(), backend: 'wasm' };
  try {
    return { tf: loadNative(), backend: 'tfjs-node' };
  } catch (error) {
    const [reason] = messageOf(error).split('\n');
    const message = `${NATIVE} does not work on this Node (${process.versions.node}), so WebAssembly is used instead: ${reason}`;
    return { tf: await loadPortable(), backend: 'wasm', finding: estimatorFinding('fit.slow-backend', message) };
  }
}

let loading: ReturnType<typeof load> | undefined;

/** The native build where it is installed and works, else WebAssembly. Only training needs it. */
export function loadTensorFlow(): ReturnType<typeof load> {
  loading ??= load();
  return loading;
}
