import { raise, SILENT } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import type { ColumnType } from '../../core/table/columns.js';
import { dataFinding } from '../findings.js';
import { type Example, shown } from './cells.js';
import { ambiguous, type ColumnPlan, isOtherDialect, leaveAsText, type PlanContext, where } from './column-plan.js';
import { type DecimalMark, markOfFormat, NUMBER_FORMATS, numberOf } from './numbers.js';
import type { SpellingEvidence, TextColumnProfile } from './profile.js';

const savedMark = ({ rule }: SpellingEvidence): DecimalMark | undefined => markOfFormat(rule.savedFormat);

/** Undefined for a column of plain whole numbers, which showed no decimal mark. */
export const markInTraining = (profile: TextColumnProfile): DecimalMark | undefined =>
  savedMark(profile) ?? (profile.rule.type === 'integer' ? undefined : '.');

export const provenMarks = ({ numbers }: SpellingEvidence): DecimalMark[] =>
  (['.', ','] as const).filter((mark) => numbers.proof[mark]);

/** The decimal mark of training, if it can be trusted for this file. */
export function marksCarriedOver(profile: SpellingEvidence, context: PlanContext): DecimalMark[] {
  const { delimiter, trainingDelimiter, typed, notes } = context;
  const { name, numbers } = profile;
  const saved = savedMark(profile);
  // A model that has no record of its delimiter most likely had the one that goes with its mark.
  const isForeign = trainingDelimiter ? isOtherDialect(context) : delimiter === (saved === ',' ? ',' : ';');
  if (!saved || isForeign || (typed && numbers.openPoint)) return [];
  const { open } = numbers;
  if (saved === ',' && !delimiter && open && !profile.rule.decimal && provenMarks(profile).length === 0) {
    raise(
      notes,
      dataFinding(
        'data.decimal-mark',
        `Column "${name}" had decimal commas in training, so ${shown(open.text)} is read as ${numberOf(open.text, saved)}. ` +
          'If that is wrong, give it as a number, or set `decimal: "."`.',
        { columns: [name] },
      ),
    );
  }
  return [saved];
}

export function planNumbers(
  profile: TextColumnProfile,
  hints: DecimalMark[][],
  context: PlanContext,
): ColumnPlan | undefined {
  const { name, numbers, rule } = profile;
  const mixed = (a: Example, b: Example): undefined => {
    const message = `Column "${name}" writes numbers in two ways: ${where(a)} and ${where(b)}.`;
    return leaveAsText(profile, 'data.read-as-text', ambiguous(message, b, 'Write them all one way.'), context.notes);
  };
  if (numbers.proof['.'] && numbers.proof[',']) return mixed(numbers.proof['.'], numbers.proof[',']);
  const agreed = context.agreed?.get(name)?.mark;
  if (context.typed && !rule.decimal && !agreed && numbers.proof[','] && numbers.openPoint)
    return mixed(numbers.openPoint, numbers.proof[',']);
  // A bare number is fine among amounts with a currency sign. Among percentages it could be a fraction.
  const percent = numbers.units.get('%');
  const units = [...numbers.units].filter(([unit]) => percent || unit !== '').map(([, example]) => example);
  if (units.length > 1) return mixed(units[0], units[1]);
  if (percent && rule.saved && !rule.savedFormat?.endsWith('%')) {
    const message = `Column "${name}" holds ${shown(percent.text)}, but had no percent signs in training.`;
    throw ambiguous(message, percent, 'Write the values as plain numbers, on the scale used in training.');
  }
  if (!percent && numbers.seen && rule.savedFormat?.endsWith('%')) {
    raise(
      context.notes,
      dataFinding(
        'data.percent-scale',
        `Column "${name}" had percent signs in training and has none here: 12.5 is read as 12.5%.`,
        { columns: [name] },
      ),
    );
  }

  const mark = rule.decimal ?? agreed ?? chooseMark(profile, hints, context);
  const fraction = numbers.fraction[mark];
  let type: ColumnType = rule.type ?? (numbers.decimals[mark] || !numbers.seen ? 'number' : 'integer');
  if (type === 'integer' && rule.saved && fraction) type = 'number';
  else if (type === 'integer' && (fraction ?? numbers.huge)) {
    const { text, file, line } = (fraction ?? numbers.huge) as Example;
    const message = `Column "${name}" holds ${shown(text)}, which is not a whole number of at most 18 digits.`;
    throw new AssayError('INVALID_DATA', message, { file, line, hint: 'Give it another type under `types`.' });
  }
  if (numbers.shortened) {
    raise(
      context.notes,
      dataFinding(
        'data.lost-digits',
        `Column "${name}" holds ${where(numbers.shortened)}, a long number that a spreadsheet has cut short. ` +
          'If it is an id, its last digits are lost: export the column again, as text.',
        { columns: [name] },
      ),
    );
  }
  if (numbers.long && type === 'number' && !rule.type && !context.exact) {
    raise(
      context.notes,
      dataFinding(
        'data.lost-digits',
        `Column "${name}" holds ${where(numbers.long)} among fractions, so it is rounded to about 16 digits. ` +
          `To keep every digit, set \`types: { ${name}: text }\`.`,
        { columns: [name] },
      ),
    );
  }
  const dashIsZero = profile.accountingZeros > 0 && profile.accountingZeros === profile.blankWords.get('-');
  const isPlain = numbers.plain && !dashIsZero && (mark === '.' || !numbers.hasPoint);
  const format = isPlain ? {} : { format: `${NUMBER_FORMATS[mark]}${percent ? '%' : ''}` };
  return { profile, schema: { name, type, ...format }, mark, dashIsZero };
}

/** At prediction, a value such as `1,234` is read as it would be if it stood alone, or it is refused. */
export function chooseMark(evidence: SpellingEvidence, hints: DecimalMark[][], context: PlanContext): DecimalMark {
  const { name, rule, numbers } = evidence;
  const mark = provenMarks(evidence)[0] ?? settleMark(evidence, hints, context);
  const { open, openPoint, openOther } = numbers;
  if (!rule.saved || !open || context.isUsed?.(name) === false) return mark;
  const { delimiter, areUnrelated } = context;
  const [carried] = marksCarriedOver(evidence, { ...context, notes: SILENT });
  const aloneOf = (example: Example): DecimalMark | undefined =>
    carried ?? (delimiter === ',' || (example === openPoint && delimiter !== ';') ? '.' : undefined);
  // Where the model has no say, a file may still show how it is written.
  const swayed = [openPoint, openOther].find(
    (one) => one && (aloneOf(one) ?? (areUnrelated ? undefined : mark)) !== mark,
  );
  if (!swayed) return mark;
  throw ambiguous(
    `In column "${name}", ${shown(swayed.text)} could have a decimal mark or a thousands separator, and the other values are not written as in training.`,
    swayed,
    `Give the decimal mark: \`decimal: "${mark}"\`.`,
  );
}

function settleMark({ name, numbers }: SpellingEvidence, hints: DecimalMark[][], context: PlanContext): DecimalMark {
  const { open } = numbers;
  if (!open) return '.';
  const hinted = new Set(hints.find((marks) => marks.length > 0));
  if (hinted.size === 1) return [...hinted][0];
  if ((numbers.plain && context.delimiter !== ';') || context.isUsed?.(name) === false) return '.';
  const message = `In column "${name}", ${shown(open.text)} could have a decimal mark or a thousands separator.`;
  if (context.delimiter !== ',')
    throw ambiguous(message, open, 'Give the decimal mark: `decimal: "."` or `decimal: ","`.');
  raise(
    context.notes,
    dataFinding(
      'data.decimal-mark',
      `${message} Assay assumes that the decimal mark is a point. If it is a comma, set \`decimal: ","\`.`,
      { columns: [name] },
    ),
  );
  return '.';
}
