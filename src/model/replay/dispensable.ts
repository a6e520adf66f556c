import { namedIn } from '../../prep/effects/undeclared.js';
import type { ModelContent, RowBody } from '../file/data.js';

/** True if a stage that runs at prediction names the column. */
export const isReadByPrep = ({ prep }: Pick<ModelContent, 'prep'>, name: string): boolean =>
  namedIn(prep.filter(({ trainOnly }) => !trainOnly))(name);

/**
 * True for an input column whose absence only leaves a further output blank, as that of `evaluate.amount` does. A blank
 * would change what a prep stage makes of the column, so one that prep names must be there.
 */
export const mayLack = ({ body, prep }: ModelContent<RowBody>, name: string): boolean =>
  body.decisionColumns?.includes(name) === true &&
  body.columns.some((column) => column.name === name && column.optional) &&
  !isReadByPrep({ prep }, name);
