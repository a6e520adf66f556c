// For options whose meaning Assay does not know, such as those of a plug-in that declares no `effects`.
import type { PrepStep } from '../../core/stage/stage.js';
import { orderedPartitionsIn } from './spark-tokens.js';
import type { StepEffects } from './step-effects.js';

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [];

const textsIn = (value: unknown): string[] =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).flatMap(([key, part]) => [...(Array.isArray(value) ? [] : [key]), ...textsIn(part)])
    : [String(value ?? '')];

/** Tests whether some options may hold a name: true when each word of the name is in one of their keys or values. */
export function namedIn(options: unknown): (name: string) => boolean {
  const words = new Set(textsIn(options).flatMap(wordsOf));
  return (name) => wordsOf(name).every((word) => words.has(word));
}

/** Such a stage may use any column or table that its options name. `otherColumns` tells what it does with the rest. */
export function undeclaredEffects(step: PrepStep): StepEffects {
  const { stage, options } = step;
  const isNamed = namedIn(options);
  const texts = textsIn(options);
  const computesWithAll = texts.some((text) => /columns\s*\(|unpivot/i.test(text));
  return {
    from: step.from,
    as: step.as,
    reads: isNamed,
    writes: isNamed,
    made: [],
    readsInput: true,
    readsTable: isNamed,
    others: computesWithAll ? 'computed' : (stage.otherColumns?.(options) ?? 'needed'),
    rowWise: false,
    pointInTime: false,
    orderedPartitions: texts.flatMap(orderedPartitionsIn),
  };
}
