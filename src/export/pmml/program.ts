import type { ScoreOperations } from '../../core/stage/operations.js';
import { type ColumnSchema, isTime } from '../../core/table/columns.js';
import { DAY_MS } from '../../core/table/time.js';
import { requireDays } from '../program/date-parts.js';
import { notBoolean } from '../program/patterns.js';
import { type Bins, cannotWrite, type Operand, type Program, type ProgramStep, sumOf } from '../program/program.js';
import {
  type Argument,
  apply,
  applyOrBlank,
  constant,
  discretize,
  finite,
  type Interval,
  itemOf,
  typed,
} from './expressions.js';
import { categoryKeys, dataField, readBoolean } from './inputs.js';
import { Steps } from './steps.js';
import { PMML, xml } from './xml.js';

const ARITHMETIC = { Add: '+', Sub: '-', Mul: '*' };
const FUNCTIONS = { Exp: 'exp', Floor: 'floor', Abs: 'abs' };
const PARTIAL_FUNCTIONS = { Div: '/', Log: 'ln', Pow: 'pow' };
const COMPARISONS = { Less: 'lessThan', LessOrEqual: 'lessOrEqual', Equal: 'equal' };

/**
 * An engine adds up the model's terms in its own order, so its probability differs from Assay's in the last digits. A report's
 * cut-off is some row's exact probability, and that row would fall on either side. So numbers this near count as equal.
 */
const TIE = 1e-12;

/** The limit, moved by the width of a tie. A probability near 0 or 1 has a smaller error. */
const moved = (limit: number, direction: 1 | -1): number =>
  limit + direction * TIE * Math.min(Math.abs(finite(limit)), Math.abs(1 - limit));

/** Writes the model's element for its one linear score, and returns the step that gives that score. */
export type WriteLinear = (
  operation: ScoreOperations['linear'],
  values: readonly string[],
  program: PmmlProgram,
) => string;

/** Writes steps as PMML's expressions. A blank is PMML's missing value, whatever its type. */
export class PmmlProgram implements Program {
  readonly format = PMML.format;
  readonly steps = new Steps();
  /** The bins behind each step that has any. */
  readonly bins = new Map<string, Bins>();
  /** Steps that give 0 when their check passes, and PMML's invalid result otherwise. */
  private readonly checks = new Set<string>();

  /** `blanks` are the further values that the experiment reads as blank. */
  constructor(
    private readonly blanks: readonly string[],
    private readonly writeLinear: WriteLinear,
  ) {}

  input(column: ColumnSchema): string {
    const given = dataField(column, this.blanks, this.steps);
    if (isTime(column.type)) {
      requireDays(column.name, given, this);
      // `floor` gives an integer, and milliseconds outgrow PMML's 32 bits.
      return this.steps.add('double', this.steps.unlessBlank([given], apply('rint', apply('*', given, DAY_MS))));
    }
    if (column.type !== 'boolean') return given;
    const { value, isBad } = readBoolean(given, this.blanks, this.steps);
    this.failIf(isBad, notBoolean(column.name));
    return value;
  }

  step(...[name, ...operands]: ProgramStep): string {
    const { steps } = this;
    const [first, second] = operands as Operand[];
    switch (name) {
      case 'Add':
      case 'Sub':
      case 'Mul':
        return steps.add('double', apply(ARITHMETIC[name], ...operands));
      case 'Exp':
      case 'Floor':
      case 'Abs':
        return steps.add('double', steps.unlessBlank(operands, apply(FUNCTIONS[name], first)));
      case 'Div':
      case 'Log':
      case 'Pow':
        return steps.add('double', steps.unlessBlank(operands, applyOrBlank(PARTIAL_FUNCTIONS[name], ...operands)));
      case 'Less':
      case 'LessOrEqual':
      case 'Equal':
        return this.compare(name, first, second);
      case 'IsNaN':
        return steps.add('boolean', apply('isMissing', first), { mayBeBlank: false });
      case 'Not':
      case 'Or':
        return steps.add('boolean', apply(name.toLowerCase(), ...operands));
      case 'Where':
        return steps.add('double', apply('if', ...operands), {
          mayBeBlank: operands.some((one) => steps.mayBeBlank(one)),
        });
    }
  }

  /** False for a blank, as it is for NaN. */
  private compare(name: keyof typeof COMPARISONS, left: Operand, right: Operand): string {
    const { steps } = this;
    let sides: Argument[] = [left, right];
    if (name === 'Less' && sides.some((side) => steps.isResult(side))) {
      if (typeof left === 'number') sides = [moved(left, 1), right];
      else if (typeof right === 'number') sides = [left, moved(right, -1)];
      else sides = [apply('+', left, apply('*', TIE, apply('abs', left))), right];
    }
    const expression = steps.unlessBlank([left, right], apply(COMPARISONS[name], ...sides), constant('boolean', false));
    return steps.add('boolean', expression, { mayBeBlank: false });
  }

  itemAt(items: ArrayLike<number>, position: string): string {
    const listed = Array.from(items);
    const mayBeBlank = listed.some(Number.isNaN) || this.steps.mayBeBlank(position);
    return this.steps.add('double', itemOf(position, 'double', listed), { mayBeBlank });
  }

  countBelow(ascending: ArrayLike<number>, value: string): string {
    const edges = Array.from(ascending, (edge) => (this.steps.isResult(value) ? moved(edge, 1) : edge));
    const margins = [-Number.MAX_VALUE, ...edges.map(finite), Number.MAX_VALUE];
    const bins = [...edges, 0].flatMap((_, count): [number, Interval][] => {
      const [leftMargin, rightMargin] = margins.slice(count, count + 2);
      // An interval needs one margin, and equal edges have nothing between them.
      if (edges.length === 0) return [[0, { closure: 'closedClosed', leftMargin, rightMargin }]];
      if (count === 0) return [[0, { closure: 'openClosed', rightMargin }]];
      if (count === edges.length) return [[count, { closure: 'openClosed', leftMargin }]];
      return leftMargin < rightMargin ? [[count, { closure: 'openClosed', leftMargin, rightMargin }]] : [];
    });
    return this.steps.add('double', discretize(value, 'double', bins, 0), { mayBeBlank: false });
  }

  categoryOf(text: string, categories: readonly string[]): string {
    const { key, keys } = categoryKeys(text, categories, this.steps);
    const rows = keys.map((category, at) =>
      xml('row', {}, [xml('category', {}, category), xml('position', {}, `${at}`)]),
    );
    const attributes = { outputColumn: 'position', dataType: 'double', defaultValue: keys.length };
    const pair = xml('FieldColumnPair', { field: { step: key }, column: 'category' });
    return this.steps.add(
      'double',
      typed(xml('MapValues', attributes, [pair, xml('InlineTable', {}, rows)]), 'double'),
    );
  }

  binned(value: string, bins: Bins): void {
    this.bins.set(value, bins);
  }

  findTerms(): never {
    throw cannotWrite('A search for terms in a text', this);
  }

  /** The first linear score is the model's. A later one is a line through a score, as in calibration. */
  linear(operation: ScoreOperations['linear'], values: readonly string[]): string[] {
    if (!values.some((value) => this.steps.isResult(value))) return [this.writeLinear(operation, values, this)];
    return operation.coefficients.map((row, k) => {
      const terms = values.map((value, at) => this.step('Mul', row[at], value));
      return this.step('Add', operation.intercepts[k], sumOf(terms, this));
    });
  }

  trees(): never {
    throw cannotWrite('A model of trees', this);
  }

  /** PMML has no function that fails on request, but 0 / 0 is an invalid result. The field's name is the message. */
  failIf(condition: string, message: string): void {
    const quotient = apply('/', 0, apply('if', condition, 0, 1));
    this.checks.add(this.steps.add('double', quotient, { name: `Fails if: ${message}` }));
  }

  /** The same value, made to depend on every check, so that an engine cannot skip them. */
  checked(value: string): string {
    return this.checks.size > 0 ? this.step('Add', value, sumOf([...this.checks], this)) : value;
  }
}
