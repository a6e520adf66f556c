import { needsNode } from '../../core/system/needs-node.js';

export async function loadTensorFlow(): Promise<never> {
  throw needsNode('Training "mlp"', { hint: 'Choose another model, or train it in Node and open it with loadModel.' });
}
