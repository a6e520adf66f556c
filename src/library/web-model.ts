import { AssayError } from '../core/errors.js';
import type { Row } from '../core/table/table.js';
import { type LoadedModel, type LoadOptions, loadModel as loadBytes } from './model.js';

/** A model file's content, in any of the forms in which a page may have it. */
export type ModelBytes = Uint8Array | ArrayBuffer | Blob | Response;

async function bytesOf(source: ModelBytes): Promise<Uint8Array | ArrayBuffer> {
  if (source instanceof Response && !source.ok) {
    const code = source.status === 404 ? 'FILE_NOT_FOUND' : 'SERVICE_FAILED';
    // The query of an address may hold a secret.
    const [file] = source.url.split('?');
    throw new AssayError(code, `The server answered with status ${source.status}, and not with a model.`, {
      file: file || undefined,
    });
  }
  if (source instanceof Response || source instanceof Blob) return source.arrayBuffer();
  // A string is a path, which is refused by name further on.
  if (typeof source === 'string' || typeof source?.byteLength === 'number') return source;
  throw new AssayError('INVALID_ARGUMENT', 'loadModel takes a Uint8Array, an ArrayBuffer, a Blob or a Response.', {
    hint: "For example: loadModel(await fetch('late.assay')).",
  });
}

/**
 * Opens a saved model, whether it was trained in a browser or in Node.
 * A file has no types, so state those of a prediction yourself. Nothing checks them.
 *
 * @example
 * const model = await loadModel<{ prediction: boolean; probability: number }>(await fetch('/late.assay'));
 * const [{ probability }] = await model.predict([{ debt: 75 }]);
 */
export async function loadModel<Prediction = Row>(
  source: ModelBytes,
  options?: LoadOptions,
): Promise<LoadedModel<unknown extends Prediction ? Row : NoInfer<Prediction>>> {
  return loadBytes<Prediction>(await bytesOf(source), options);
}
