// Reads the classes of arrays of labels, and chooses the positive one.
import { AssayError, listOf, suggest } from '../../core/errors.js';
import { areYesAndNo, classSpelled, groupSpellings, isYes } from '../../core/table/class-spellings.js';
import { tally } from '../../numeric/stats.js';
import { checkLists, invalidInput, refuseBlank, shown } from './input.js';

/** A class, as a program holds it. */
export type ClassValue = boolean | number | string | bigint;

/** Above this share, another sample of the same data may well have the other class as the rarer. */
const MAX_RARER_SHARE = 0.4;
/** Spellings are compared in pairs, which is slow for more classes than this. */
const MAX_SPELLED = 1000;
const SWAPPED = 'The true classes come first, and the predictions second. For amounts, use a metric such as rmse.';
const OPPOSITES: readonly (readonly [no: ClassValue, yes: ClassValue])[] = [
  [false, true],
  [0, 1],
  [0n, 1n],
  ['0', '1'],
  ['false', 'true'],
  ['no', 'yes'],
];

export interface Labels {
  name: string;
  /** The distinct values, in the order in which they first occur. */
  values: ClassValue[];
  /** Each row's position in `values`. */
  codes: Float64Array;
}

const kindOf = (value: unknown): string => (typeof value === 'bigint' ? 'number' : typeof value);
const listed = (classes: readonly ClassValue[]): string => listOf(classes.map(shown));

export function labelsIn(list: ArrayLike<unknown>, name: string, fractionHint = SWAPPED): Labels {
  const positions = new Map<unknown, number>();
  const codes = new Float64Array(list.length);
  for (let row = 0; row < codes.length; row++) {
    const value = list[row];
    if (!positions.has(value)) {
      refuseBlank(value, name, row);
      const found = `${name}[${row}] is ${shown(value)}`;
      if (!['boolean', 'number', 'string'].includes(kindOf(value)))
        throw invalidInput(
          `${found}, which is not a class.`,
          'Give a boolean, a whole number or a string for each row.',
        );
      if (typeof value === 'number' && !Number.isInteger(value))
        throw invalidInput(`${found}, which is not a class.`, fractionHint);
      if (typeof value !== typeof list[0])
        throw invalidInput(`${found}, but ${name}[0] is ${shown(list[0])}.`, 'Give every class in one type.');
      positions.set(value, positions.size);
    }
    codes[row] = positions.get(value) as number;
  }
  return { name, values: [...positions.keys()] as ClassValue[], codes };
}

function refuseOtherType(truth: Labels, other: Labels): void {
  const [one, another] = [truth.values[0], other.values[0]];
  if (kindOf(one) === kindOf(another)) return;
  throw invalidInput(
    `The types differ: truth has ${kindOf(one)}s such as ${shown(one)}, and ${other.name} has ${kindOf(another)}s such as ${shown(another)}.`,
    'Convert one of them, so that equal classes are equal values.',
  );
}

/** A run merges spellings and leaves out words for "missing", with a warning. A plain number has no room for one. */
function refuseSpellings(classes: readonly ClassValue[]): void {
  if (typeof classes[0] !== 'string' || classes.length > MAX_SPELLED) return;
  const grouped = groupSpellings(classes.map((value) => ({ value: String(value), count: 1 })));
  const alike = [...grouped.classes.values()].find(({ length }) => length > 1);
  if (alike)
    throw invalidInput(
      `${listed(alike.map(({ value }) => value))} seem to be one class.`,
      'Spell each class in one way, or list them all under "classes".',
    );
  if (grouped.missing.length > 0) {
    throw invalidInput(
      `The class ${shown(grouped.missing[0].value)} seems to mean "no value".`,
      'Leave those rows out. If it is a class, list them all under "classes".',
    );
  }
}

function statedClasses(given: unknown, all: readonly Labels[]): ClassValue[] {
  checkLists({ classes: given });
  const stated = labelsIn(given as ArrayLike<unknown>, 'classes', 'List each class once.');
  if (stated.values.length < stated.codes.length)
    throw invalidInput('"classes" has a class twice.', 'List each class once.');
  const names = new Set(stated.values.map(String));
  for (const { name, values } of all) {
    const stray = values.find((value) => !names.has(String(value)));
    if (stray !== undefined)
      throw invalidInput(
        `${name} has ${shown(stray)}, which is not in "classes".`,
        `They are ${listed(stated.values)}.`,
      );
  }
  return stated.values;
}

/**
 * The classes as `stated`, or else in ascending order, as scikit-learn has them. A lone yes or no implies the other, and
 * so does a lone class that is named as the `positive` one.
 */
export function classesIn(all: readonly Labels[], stated: unknown, positive?: unknown): ClassValue[] {
  const [truth, predicted] = all;
  if (predicted) refuseOtherType(truth, predicted);
  if (stated !== undefined) return statedClasses(stated, all);
  const classes = [
    ...new Map(all.flatMap(({ values }) => values.map((value) => [String(value), value] as const))).values(),
  ];
  refuseSpellings(classes);
  if (predicted && classes.length > 2 && classes.length === truth.values.length + predicted.values.length) {
    throw invalidInput(
      `No class is in both arrays: truth has ${listed(truth.values)}, and predicted has ${listed(predicted.values)}.`,
      'Name the classes in one way. If these are right, list them all under "classes".',
    );
  }
  if (classes.length !== 1) return classes.sort((a, b) => (a < b ? -1 : 1));
  const [only] = classes;
  const isPositive = positive !== undefined && String(positive) === String(only);
  return [...(OPPOSITES.find((both) => both.includes(only)) ?? (isPositive ? [`not ${only}`, only] : classes))];
}

/** Each row's position in `classes`. */
export function positionsIn({ values, codes }: Labels, classes: readonly ClassValue[]): Float64Array {
  const places = new Map(classes.map((value, place) => [String(value), place]));
  const placeOfCode = values.map((value) => places.get(String(value)) as number);
  return codes.map((code) => placeOfCode[code]);
}

export const oneClassOnly = (label: string, only: ClassValue): AssayError =>
  new AssayError('TOO_FEW_ROWS', `${label} is undefined, because truth has only one class, ${shown(only)}.`, {
    hint: 'Measure rows of at least two classes.',
  });

export const askForPositive = (classes: readonly ClassValue[], reason: string): AssayError =>
  new AssayError(
    'AMBIGUOUS_DATA',
    `It is not clear whether ${shown(classes[0])} or ${shown(classes[1])} is the positive class: ${reason}.`,
    {
      hint: `Name it, as in { positive: ${shown(classes[1])} }.`,
    },
  );

/** The position of the positive class of two, if it is named or is a yes. */
export function statedPositive(classes: readonly ClassValue[], positive: unknown): number | undefined {
  const names = classes.map(String);
  if (classes.length !== 2) {
    if (positive === undefined || classes.length < 2) return undefined;
    throw invalidInput(
      `"positive" needs two classes, and there are ${classes.length}.`,
      `They are ${listed(classes)}.`,
    );
  }
  if (positive === undefined) return areYesAndNo(names) ? names.findIndex(isYes) : undefined;
  const place = classSpelled(String(positive), names);
  if (place >= 0) return place;
  throw invalidInput(`"positive" is ${shown(positive)}, and there is no such class.`, suggest(String(positive), names));
}

/** A run's rule for two classes that are not yes and no: the rarer is the positive one. */
export function rarerClass(classes: readonly ClassValue[], truth: Float64Array): number {
  const counts = tally(truth, 2);
  const rarer = counts[0] < counts[1] ? 0 : 1;
  if (counts[rarer] === 0) throw askForPositive(classes, 'truth has only one of them');
  if (counts[rarer] > MAX_RARER_SHARE * truth.length)
    throw askForPositive(classes, 'neither is much rarer than the other');
  // Of 1 and 2, other libraries take 1.
  if (isYes(String(classes[1 - rarer])))
    throw askForPositive(classes, `${shown(classes[rarer])} is the rarer, but the other usually means yes`);
  return rarer;
}
