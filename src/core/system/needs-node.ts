import { type AssayError, type KeyPath, PlatformError } from '../errors.js';

/** The error with which the browser's build refuses something. `what` starts the sentence. */
export const needsNode = (
  what: string,
  { hint = 'Import from "assay-ml" in Node to use it.', path }: { hint?: string; path?: KeyPath } = {},
): AssayError => new PlatformError(`${what} needs Node, so assay-ml/browser does not have it.`, { hint, path });
