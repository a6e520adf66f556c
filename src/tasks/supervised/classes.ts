import { commonFinding } from '../../core/common-findings.js';
import type { Notes } from '../../core/context.js';
import { raise } from '../../core/context.js';
import { AssayError, counted, listOf, suggest } from '../../core/errors.js';
import {
  areYesAndNo,
  type ClassCount,
  classSpelled,
  groupSpellings,
  isYes,
  plainSpelling,
} from '../../core/table/class-spellings.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { isNumeric } from '../../core/table/columns.js';
import type { Settings } from '../../experiment/schema.js';
import { sum } from '../../numeric/stats.js';
import { supervisedFinding } from './findings.js';
import { unlabelledCount } from './selection.js';

export const MAX_CLASSES = 100;
const MAY_BE_MISSING = /^(unknown|missing|undefined|na|-+|\.|未知)$/;

/** A label's classes, and the class of each of its values. A value that means "missing" has no class. */
export interface Classes {
  classes: string[];
  positions: Map<string, number>;
}

const quotedList = (values: readonly string[]): string => listOf(values.map((value) => `"${value}"`));
const valuesOf = (found: readonly ClassCount[]): string[] => found.map(({ value }) => value);
const rowsOf = (found: readonly ClassCount[]): number => sum(found.map(({ count }) => count));

function refuseUnlessClasses(found: readonly ClassCount[], label: ColumnSchema): void {
  if (found.length < 2) {
    throw new AssayError('TOO_FEW_ROWS', `The label "${label.name}" has only one class, "${found[0]?.value}".`, {
      path: ['label'],
      hint: 'Classification needs rows of at least two classes. Spellings of one value, such as "yes" and "Yes", are one class.',
    });
  }
  if (found.length > MAX_CLASSES) {
    throw new AssayError('LIMIT_EXCEEDED', `The label "${label.name}" has more than ${MAX_CLASSES} different values.`, {
      path: ['label'],
      hint: isNumeric(label.type) ? 'To predict an amount, use task: regression.' : 'Group the rare classes in prep.',
    });
  }
}

function positiveOf([first, second]: readonly ClassCount[], wanted: Settings['positive']): ClassCount {
  const values = [first.value, second.value];
  if (wanted === undefined) {
    if (areYesAndNo(values)) return isYes(first.value) ? first : second;
    return first.count < second.count ? first : second;
  }
  const named = [first, second][classSpelled(String(wanted), values)];
  if (named) return named;
  throw new AssayError('INVALID_EXPERIMENT', `The label has no class "${wanted}".`, {
    path: ['positive'],
    hint: suggest(String(wanted), values),
  });
}

type ClassSettings = Partial<
  Pick<Settings, 'positive' | 'threshold' | 'calibration' | 'grades' | 'protected' | 'evaluate'>
>;

/** The first of the experiment's keys that needs two classes, if it has any. */
export function twoClassKeyOf({ evaluate, ...settings }: ClassSettings): string[] | undefined {
  const keys = (['positive', 'threshold', 'calibration', 'grades', 'protected'] as const).filter(
    (name) => settings[name] !== undefined && settings[name] !== 'none',
  );
  const inner = (['top', 'amount'] as const).filter((name) => evaluate?.[name] !== undefined);
  return [...keys.map((name) => [name]), ...inner.map((name) => ['evaluate', name])][0];
}

/** Sorts the classes by value. If there are two, the positive one comes second. */
function orderClasses(found: readonly ClassCount[], label: ColumnSchema, settings: ClassSettings): string[] {
  refuseUnlessClasses(found, label);
  const sorted = found.toSorted((a, b) =>
    isNumeric(label.type) ? Number(a.value) - Number(b.value) : a.value < b.value ? -1 : 1,
  );
  const values = valuesOf(sorted);
  if (sorted.length === 2) {
    const positive = positiveOf(sorted, settings.positive).value;
    return values[1] === positive ? values : values.reverse();
  }
  const key = twoClassKeyOf(settings);
  if (!key) return values;
  throw new AssayError(
    'INVALID_EXPERIMENT',
    `"${key.join('.')}" needs two classes, and the label has ${counted(values.length, 'class', 'classes')}.`,
    {
      path: key,
      hint: `They are ${listOf(values)}.`,
    },
  );
}

function noteMerged(name: string, spellings: readonly ClassCount[], label: string, notes: Notes): void {
  if (spellings.length === 1) return;
  const values = valuesOf(spellings).sort();
  const respelled = rowsOf(spellings.filter(({ value }) => value !== name));
  notes.count({ step: 'split', what: 'labels respelled', one: 'label respelled', column: label, count: respelled });
  const how = new Set(values.map((value) => value.replace(/\s/g, '').toLowerCase())).size === 1;
  raise(
    notes,
    supervisedFinding(
      'data.merged-classes',
      `In the label "${label}", ${quotedList(values)} ${how ? 'differ only in case or spaces' : 'mean the same'}, so they are read as one class, "${name}". To keep them apart, rename them in prep.`,
      { columns: [label], subject: name },
    ),
  );
}

/** Warns of classes that may be the same class, or may mean "missing", where the spelling does not prove it. */
function warnOfDoubtfulClasses(classes: readonly string[], label: string, notes: Notes): void {
  const plain = classes.map(plainSpelling);
  const alike = classes.filter((_, k) => plain.indexOf(plain[k]) !== plain.lastIndexOf(plain[k]));
  if (alike.length)
    raise(
      notes,
      supervisedFinding(
        'data.doubtful-class',
        `These classes differ only in case or spaces: ${quotedList(alike)}. Merge them in prep.`,
        { columns: [label] },
      ),
    );
  const doubtful = classes.filter((name, k) => MAY_BE_MISSING.test(plain[k]) && name !== 'NA');
  if (doubtful.length && classes.length - doubtful.length === 2 && !plain.includes('+')) {
    raise(
      notes,
      supervisedFinding(
        'data.doubtful-class',
        `The label "${label}" has two classes besides ${quotedList(doubtful)}. If that stands for no label, filter those rows out in prep.`,
        { columns: [label] },
      ),
    );
  }
}

/** Reads the classes from a label's values. Spellings of one class are merged, and those of "missing" are left out. */
export function classesOf(
  found: readonly ClassCount[],
  label: ColumnSchema,
  settings: ClassSettings,
  notes: Notes,
): Classes {
  refuseUnlessClasses(found, label);
  const { classes: spelled, missing } = groupSpellings(found);
  const merged = Array.from(spelled, ([value, spellings]) => ({ value, count: rowsOf(spellings) }));
  const classes = orderClasses(merged, label, settings);
  const positions = new Map<string, number>();
  for (const [position, name] of classes.entries()) {
    const spellings = spelled.get(name) ?? [];
    noteMerged(name, spellings, label.name, notes);
    for (const { value } of spellings) positions.set(value, position);
  }
  if (missing.length) {
    notes.count(unlabelledCount(label.name, rowsOf(missing)));
    raise(
      notes,
      commonFinding(
        'data.missing-label',
        `${counted(rowsOf(missing), 'row')} left out, because ${quotedList(valuesOf(missing).sort())} in the label "${label.name}" is read as no value. If it is a class, rename it in prep.`,
        { columns: [label.name] },
      ),
    );
  }
  warnOfDoubtfulClasses(classes, label.name, notes);
  return { classes, positions };
}
