import type { ScoreOperations } from '../../core/stage/operations.js';
import { type ColumnSchema, isNumeric } from '../../core/table/columns.js';
import type { Folding } from '../../core/table/terms.js';
import { DAY_MS } from '../../core/table/time.js';
import { dateFormat } from '../../data/values/date-formats.js';
import { FORMAT_JOINER } from '../../data/values/dates.js';
import { markOfFormat } from '../../data/values/numbers.js';
import type { Ensemble } from '../../estimators/trees/state.js';
import type { Operand, Program, ProgramStep } from '../program/program.js';
import { literal } from './literal.js';
import { READ_BOOLEAN, READ_NUMBER, READ_TIME } from './reading.js';
import { ADD_TREES, CATEGORY_OF, COUNT_BELOW, doubles, FIND_TERMS, LINEAR, treeTables } from './scoring.js';

const EXPRESSIONS: Record<ProgramStep[0], (a: string, b: string, c: string) => string> = {
  Add: (a, b) => `${a} + ${b}`,
  Sub: (a, b) => `${a} - ${b}`,
  Mul: (a, b) => `${a} * ${b}`,
  Div: (a, b) => `${a} / ${b}`,
  Pow: (a, b) => `Math.pow(${a}, ${b})`,
  Exp: (a) => `Math.exp(${a})`,
  Log: (a) => `Math.log(${a})`,
  Floor: (a) => `Math.floor(${a})`,
  Abs: (a) => `Math.abs(${a})`,
  IsNaN: (a) => `${a} !== ${a}`,
  Less: (a, b) => `${a} < ${b}`,
  LessOrEqual: (a, b) => `${a} <= ${b}`,
  Equal: (a, b) => `${a} === ${b}`,
  Not: (a) => `!${a}`,
  Or: (a, b) => `${a} || ${b}`,
  Where: (a, b, c) => `${a} ? ${b} : ${c}`,
};

/** Unambiguous date formats, which are accepted whatever format training saw. */
const YEAR_FIRST = ['yyyy-MM-dd', 'yyyy/MM/dd'];

const readable = (name: string): object => ({ ...dateFormat(name), pattern: undefined });

/**
 * Writes steps as the statements of `predict(row)`. A blank text is null. A model's content enters only through
 * `literal`.
 */
export class JsProgram implements Program {
  readonly format = 'JavaScript';
  /** The source of the functions that the statements call. */
  readonly helpers = new Set<string>();
  /** The name of each constant, by its source. */
  readonly constants = new Map<string, string>();
  readonly statements: string[] = [];
  private readonly variables = new Map<string, string>();

  constant(source: string): string {
    const name = this.constants.get(source) ?? `c${this.constants.size}`;
    this.constants.set(source, name);
    return name;
  }

  private variable(expression: string, helper?: string): string {
    const known = this.variables.get(expression);
    if (known) return known;
    if (helper) this.helpers.add(helper);
    const name = `v${this.variables.size}`;
    this.variables.set(expression, name);
    this.statements.push(`const ${name} = ${expression};`);
    return name;
  }

  /** Puts the values into an array that is reused by every call of `predict`. */
  private list(values: readonly string[]): string {
    const list = this.constant(`new Float64Array(${values.length})`);
    this.statements.push(values.map((value, at) => `${list}[${at}] = ${value};`).join(' '));
    return list;
  }

  input({ name, type, format, optional, dropsClock }: ColumnSchema): string {
    const key = literal(name);
    const field = optional ? `given(row, ${key}) ?? null, ${key}` : `field(row, ${key}), ${key}`;
    if (type === 'text') return this.variable(`readText(${field})`);
    if (type === 'boolean') return this.variable(`readBoolean(${field})`, READ_BOOLEAN);
    if (isNumeric(type)) {
      const spelling = { mark: markOfFormat(format), hasPercent: format?.endsWith('%'), isWhole: type === 'integer' };
      return this.variable(`readNumber(${field}, ${this.constant(literal(spelling))})`, READ_NUMBER);
    }
    const formats = [format?.split(FORMAT_JOINER) ?? [], YEAR_FIRST].map((names) => names.map(readable));
    const spelling = this.constant(literal({ formats, isDay: type === 'date' }));
    const time = `readTime(${field}, ${spelling})`;
    return this.variable(dropsClock ? `Math.floor(${time} / ${DAY_MS}) * ${DAY_MS}` : time, READ_TIME);
  }

  step(...[name, ...operands]: ProgramStep): string {
    const [a, b, c] = operands.map((operand: Operand) => (typeof operand === 'string' ? operand : literal(operand)));
    return this.variable(EXPRESSIONS[name](a, b, c));
  }

  itemAt(items: ArrayLike<number>, position: string): string {
    return this.variable(`${this.constant(doubles(items))}[${position}]`);
  }

  countBelow(ascending: ArrayLike<number>, value: string): string {
    return this.variable(`countBelow(${this.constant(doubles(ascending))}, ${value})`, COUNT_BELOW);
  }

  categoryOf(text: string, categories: readonly string[]): string {
    return this.variable(`${this.constant(`categoryFinder(${literal(categories)})`)}(${text})`, CATEGORY_OF);
  }

  findTerms(text: string, terms: readonly string[], { from, to }: Folding): string[] {
    const find = this.constant(`termFinder(${[terms, from, to].map(literal).join(', ')})`);
    const found = this.variable(`${find}(${text})`, FIND_TERMS);
    return terms.map((_, at) => `${found}[${at}]`);
  }

  /** Unlike `variable`, this never reuses an equal expression, because the array that it reads may have changed. */
  private call(expression: string, helper: string): string {
    const name = this.variable(expression, helper);
    this.variables.delete(expression);
    this.variables.set(name, name);
    return name;
  }

  linear({ coefficients, intercepts }: ScoreOperations['linear'], values: readonly string[]): string[] {
    const list = this.list(values);
    return coefficients.map((row, k) =>
      this.call(`linear(${literal(intercepts[k])}, ${this.constant(doubles(row))}, ${list})`, LINEAR),
    );
  }

  trees(ensemble: Ensemble, values: readonly string[]): string[] {
    const scores = this.call(`addTrees(${this.constant(treeTables(ensemble))}, ${this.list(values)})`, ADD_TREES);
    return ensemble.base.map((_, at) => `${scores}[${at}]`);
  }

  failIf(condition: string, message: string): void {
    this.statements.push(`if (${condition}) fail(${literal(message)});`);
  }
}
