// PMML's expressions. A string is the name of a step, and a number is a constant, where NaN is a blank.
import type { Operand } from '../program/program.js';
import { type Reference, type Xml, xml } from './xml.js';

export type DataType = 'double' | 'integer' | 'boolean' | 'string';
export type Argument = Operand | Xml;

/** It is written as it is, so a user's text must first go through `literally`. */
export const constant = (dataType: DataType, value: string | number | boolean): Xml =>
  xml('Constant', { dataType }, String(value));

/** Engines spell infinity in different ways, and the largest double serves as well for a limit. */
export const finite = (value: number): number => Math.min(Math.max(value, -Number.MAX_VALUE), Number.MAX_VALUE);

function expressionOf(argument: Argument): Xml | Reference {
  if (typeof argument === 'string') return { step: argument };
  if (typeof argument !== 'number') return argument;
  return Number.isNaN(argument)
    ? xml('Constant', { dataType: 'double', missing: true })
    : constant('double', finite(argument));
}

export const apply = (name: string, ...given: Argument[]): Xml =>
  xml('Apply', { function: name }, given.map(expressionOf));

/** As `apply`, but a result that is not defined, such as 0 / 0, is a blank. It would otherwise fail the row. */
export const applyOrBlank = (name: string, ...given: Argument[]): Xml => ({
  ...apply(name, ...given),
  attributes: { function: name, invalidValueTreatment: 'asMissing' },
});

export interface Interval {
  closure: 'openClosed' | 'closedClosed';
  leftMargin?: number;
  rightMargin?: number;
}

/** The value of the interval that holds the step's number. A number in no interval gives a blank. */
export const discretize = (
  step: string,
  dataType: DataType,
  bins: readonly [value: string | number, interval: Interval][],
  mapMissingTo?: number,
): Xml =>
  xml(
    'Discretize',
    { field: { step }, dataType, mapMissingTo },
    bins.map(([binValue, interval]) => xml('DiscretizeBin', { binValue }, [xml('Interval', { ...interval })])),
  );

/** PMML4S gives a table's value as text, whatever its declared type. Arithmetic turns it into a number. */
export function typed(table: Xml, dataType: DataType): Xml {
  return dataType === 'string' ? table : apply('+', table, constant(dataType, 0));
}

/** The item whose position the step gives. Null and NaN are blanks. */
export function itemOf(step: string, dataType: DataType, items: readonly (string | number | null)[]): Xml {
  const bins = items.flatMap((item, at): [string | number, Interval][] =>
    item === null || Number.isNaN(item) ? [] : [[item, { closure: 'closedClosed', leftMargin: at, rightMargin: at }]],
  );
  if (bins.length === 0) return xml('Constant', { dataType, missing: true });
  return typed(discretize(step, dataType, bins), dataType);
}
