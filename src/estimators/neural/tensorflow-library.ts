// The parts of TensorFlow.js that training needs. The build makes dist/tensorflow.cjs of them.
// Each part starts only when it is asked for, so that the event loop can run between them.

import type * as Core from '@tensorflow/tfjs-core';

export const core = (): Promise<Omit<typeof Core, 'default'>> => import('@tensorflow/tfjs-core');
export const backend = () => import('./tensorflow-backend.js');
export const layers = () => import('./tensorflow-layers.js');
