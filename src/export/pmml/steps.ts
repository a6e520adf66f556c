// The steps of one PMML file. An expression that is added twice is one step.
import { type Argument, apply, type DataType } from './expressions.js';
import { type Step, stepsIn } from './fields.js';
import type { Xml } from './xml.js';

export class Steps {
  readonly all = new Map<string, Step>();
  private readonly known = new Map<string, string>();

  /** Returns the step's name. By default it is a result, or may be blank, if that is true of a step that it reads. */
  add(dataType: DataType, element: Xml, facts: Partial<Step> = {}): string {
    const key = JSON.stringify([element, facts.name, facts.isFinal]);
    const name = this.known.get(key) ?? `s${this.all.size}`;
    if (this.all.has(name)) return name;
    const read = stepsIn(element);
    const [isResult, mayBeBlank] = [read.some((one) => this.isResult(one)), read.some((one) => this.mayBeBlank(one))];
    this.known.set(key, name);
    this.all.set(name, { dataType, element, isResult, mayBeBlank, ...facts });
    return name;
  }

  of(name: string): Step {
    return this.all.get(name) as Step;
  }

  isResult(argument: Argument): boolean {
    return typeof argument === 'string' && this.of(argument).isResult;
  }

  mayBeBlank(argument: Argument): boolean {
    return typeof argument === 'string' ? this.of(argument).mayBeBlank : Number.isNaN(argument);
  }

  /** Gives `ifBlank` where one of the steps is blank. Most of PMML's functions fail on a blank. */
  unlessBlank(read: readonly Argument[], expression: Xml, ifBlank?: Argument): Xml {
    const tests = read.filter((one) => this.mayBeBlank(one)).map((one) => apply('isNotMissing', one));
    if (tests.length === 0) return expression;
    const isGiven = tests.length === 1 ? tests[0] : apply('and', ...tests);
    return apply('if', isGiven, expression, ...(ifBlank === undefined ? [] : [ifBlank]));
  }
}
