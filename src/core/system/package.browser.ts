// A page has none of the package's files.

import type { AssayError } from '../errors.js';
import { needsNode } from './needs-node.js';
import type { Replaces } from './replaces.js';

/** Set by the build. */
declare const ASSAY_VERSION: string;

export const leftOutOfBundle = (what: string): AssayError => needsNode(`Loading ${what}`);

export const packageRoot = (): undefined => undefined;

export function packageFile(...parts: string[]): never {
  throw leftOutOfBundle(parts.join('/'));
}

export const readPackageFile = packageFile;

export const requireModule = packageFile;

export const assayVersion = (): string => ASSAY_VERSION;

type _Checked = Replaces<typeof import('./package.js'), typeof import('./package.browser.js')>;
