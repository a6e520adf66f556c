// A code such as -999 distorts nothing where it has a bin of its own, so reading need not warn of it.
import { listening, type Notes, raise } from '../../core/context.js';
import { pipelinesIn } from '../../core/stage/blend.js';
import type { OpenModel } from '../file/open.js';

/** Drops the finding about special codes where all of them are among the column's `codesOf`. */
export const exceptCodes = (codesOf: (column: string) => readonly number[], notes: Notes): Notes =>
  listening((finding) => {
    const { code, columns, values } = finding;
    if (code !== 'data.sentinel' || !values?.every((value) => codesOf(columns[0]).includes(value)))
      raise(notes, finding);
  }, notes.count);

/** The codes of a column to which a saved model gives bins. In a blend, any member's bin counts. */
export function specialCodesIn(model: OpenModel, column: string): number[] {
  if (!model.score) return [];
  return pipelinesIn(model.body.pipeline)
    .flatMap(({ stages }) => stages)
    .flatMap(({ type, state }) => model.registry.saved('feature', type).operations?.(state) ?? [])
    .flatMap((operation) => (operation.kind === 'bucket' ? operation.columns : []))
    .flatMap(({ name, specials = [] }) => (name === column ? specials.map(({ code }) => code) : []));
}
