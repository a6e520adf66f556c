import { needsNode } from '../../core/system/needs-node.js';
import type { Replaces } from '../../core/system/replaces.js';

export async function loadTensorFlow(): Promise<never> {
  throw needsNode('Training "mlp"', { hint: 'Choose another model, or train it in Node and open it with loadModel.' });
}

type _Checked = Replaces<typeof import('./tensorflow.js'), typeof import('./tensorflow.browser.js')>;
