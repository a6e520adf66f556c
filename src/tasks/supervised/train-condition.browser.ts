import { needsNode } from '../../core/system/needs-node.js';
import type { Replaces } from '../../core/system/replaces.js';

/** The condition is SQL, which a page cannot run. */
export function trainConditionSql(): never {
  throw needsNode('"split.train"', {
    path: ['split', 'train'],
    hint: 'Filter the rows in your own code, fit a model to them, and score the others with `predict`.',
  });
}

export const fromInOrder = trainConditionSql;

type _Checked = Replaces<typeof import('./train-condition.js'), typeof import('./train-condition.browser.js')>;
