// What to change in a model that overfits. It goes by the names of the model's options, so it serves plug-ins too.
import { joinedWith } from '../../core/errors.js';
import type { Step } from '../../core/stage/stage.js';
import { gbt } from '../../estimators/trees/boosting/gbt.js';

/** For each option that restrains a model, the way to move it. */
const DIRECTIONS = {
  maxDepth: 'lower',
  minInstancesPerNode: 'raise',
  regParam: 'raise',
  hiddenLayers: 'shrink',
} as const;

/** Whether `gbt` chooses its rounds on a validation set, with these options. */
export function stopsEarly({ maxIter, earlyStopping, patience, validationFraction }: Step['options']): boolean {
  return Boolean(earlyStopping ?? (maxIter === undefined || (patience ?? validationFraction) !== undefined));
}

function sentenceFor({ stage, options }: Step, isOnSpark: boolean): string[] {
  const moves = Object.entries(DIRECTIONS)
    // MLlib's trees have no penalty.
    .filter(([name]) => name in (stage.options.shape ?? {}) && !(isOnSpark && stage === gbt && name === 'regParam'))
    .map(
      ([name, way]) => `${way} ${name}${options[name] === undefined ? '' : ` (now ${JSON.stringify(options[name])})`}`,
    );
  if (stage === gbt) moves.unshift(isOnSpark || stopsEarly(options) ? 'limit maxIter' : 'set earlyStopping: true');
  if (stage.type === 'mlp' && options.validationFraction === 0) moves.unshift('set validationFraction above 0');
  return moves.length > 0 ? [`In ${stage.type}, ${joinedWith('or', moves)}.`] : [];
}

export function remediesFor(model: Step, isOnSpark: boolean): string {
  const sentences = (model.members ?? [model]).flatMap((step) => sentenceFor(step, isOnSpark));
  if (sentences.length === 0) return 'Use fewer features, more rows or a simpler model.';
  return [...new Set(sentences), 'Fewer features, or more rows, may help too.'].join(' ');
}
