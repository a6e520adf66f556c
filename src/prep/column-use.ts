import type { PrepStep } from '../core/stage/stage.js';

const wordsOf = (name: string): string[] => name.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [];

/** Whether a name may stand in `text`, however it is quoted there. It errs towards yes. */
export function mentions(text: string): (name: string) => boolean {
  // In JSON, a line break before a name looks like part of it.
  const words = new Set([...wordsOf(text), ...wordsOf(text.replace(/\\(?:[bfnrt]|u\w{4})/g, ' '))]);
  return (name) => wordsOf(name).every((word) => words.has(word));
}

export const optionsText = (steps: readonly PrepStep[]): string => JSON.stringify(steps.map(({ options }) => options));

/**
 * What becomes of a source's columns that no stage names: a stage may use them, they reach the result untouched, or they are
 * dropped. `elsewhere` is text that names the tables which are read after prep.
 */
export function fateOfOtherColumns(
  steps: readonly PrepStep[],
  source: { name: string; isFirst: boolean },
  elsewhere = '',
): 'used' | 'passed' | 'dropped' {
  const carriers = [source.name];
  let isCarried = source.isFirst;
  for (const step of steps) {
    const text = optionsText([step]);
    if (carriers.some(mentions(text)) || /columns\s*\(/i.test(text)) return 'used';
    if (step.from !== undefined) isCarried = carriers.some((name) => name.toLowerCase() === step.from?.toLowerCase());
    if (!isCarried) continue;
    const fate = step.stage.otherColumns?.(step.options);
    if (!fate) return 'used';
    isCarried = fate === 'passed';
    if (isCarried && step.as !== undefined) carriers.push(step.as);
  }
  if (carriers.some(mentions(elsewhere))) return 'used';
  return isCarried ? 'passed' : 'dropped';
}
