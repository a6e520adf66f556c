import type { ScoreOperations } from '../../core/stage/operations.js';
import { type ColumnSchema, isTime } from '../../core/table/columns.js';
import type { Folding } from '../../core/table/terms.js';
import { DAY_MS } from '../../core/table/time.js';
import { BLANK_MARKS } from '../../data/values/cells.js';
import { blankNumbers } from '../../data/values/numbers.js';
import type { Ensemble } from '../../estimators/trees/state.js';
import { requireDays } from '../program/date-parts.js';
import { booleanPatterns, notBoolean } from '../program/patterns.js';
import { oneIf, type Program, type ProgramStep } from '../program/program.js';
import type { Graph } from './graph.js';
import { tensor, textTensor } from './protocol.js';
import { categoryOf, hasTerms, matchesPadded, positionAmong } from './text.js';
import { treeScores } from './trees.js';

/** Writes steps as ONNX nodes. A blank text is the empty string. */
export class OnnxProgram implements Program {
  readonly format = 'ONNX';
  /** Nodes that give 0 when their check passes, and fail the run otherwise. */
  private readonly checks = new Set<string>();

  /** `blanks` are the further values that the experiment reads as blank. */
  constructor(
    private readonly graph: Graph,
    private readonly blanks: readonly string[],
  ) {}

  private text(value: string): string {
    return this.graph.constant(textTensor([value]));
  }

  input({ name, type }: ColumnSchema): string {
    const marks = [...new Set([...BLANK_MARKS, ...this.blanks])];
    if (type === 'boolean') return this.booleanInput(name);
    if (type === 'text') {
      const isUsual = this.step('Less', positionAmong(name, marks, this.graph), 0);
      return this.step('Where', isUsual, name, this.text(''));
    }
    if (isTime(type)) {
      requireDays(name, name, this);
      return this.step('Floor', this.step('Add', this.step('Mul', name, DAY_MS), 0.5));
    }
    const isBlank = blankNumbers(this.blanks).reduce(
      (found, blank) => this.step('Or', found, this.step('Equal', name, blank)),
      this.graph.node('IsInf', [name]),
    );
    return this.step('Where', isBlank, Number.NaN, name);
  }

  private booleanInput(name: string): string {
    const [isTrue, isFalse, isBlank] = booleanPatterns(this.blanks).map((patterns) =>
      matchesPadded(name, patterns, this.graph),
    );
    const isKnown = this.step('Or', isBlank, this.step('Or', isTrue, isFalse));
    this.failIf(this.step('Not', isKnown), notBoolean(name));
    return this.step(
      'Where',
      isBlank,
      this.text(''),
      this.step('Where', isTrue, this.text('true'), this.text('false')),
    );
  }

  step(...[name, ...operands]: ProgramStep): string {
    return this.graph.node(name, operands);
  }

  itemAt(items: ArrayLike<number>, position: string): string {
    return this.graph.gather(tensor('double', items), position);
  }

  /** An unrolled binary search. The numbers are padded to a power of two. */
  countBelow(ascending: ArrayLike<number>, value: string): string {
    const size = 2 ** Math.ceil(Math.log2(Math.max(ascending.length, 1) + 1));
    const filled = new Float64Array(size).fill(Number.POSITIVE_INFINITY);
    filled.set(ascending, 1);
    const items = this.graph.constant(tensor('double', filled));
    let count = this.step('Where', this.step('Less', filled[size / 2], value), size / 2, 0);
    for (let stride = size / 4; stride >= 1; stride /= 2) {
      const more = this.step('Add', count, stride);
      const item = this.graph.node('Gather', [items, this.graph.cast(more, 'int64')]);
      count = this.step('Where', this.step('Less', item, value), more, count);
    }
    return count;
  }

  categoryOf(text: string, categories: readonly string[]): string {
    const isBlank = this.step('Equal', text, this.text(''));
    return this.step('Where', isBlank, Number.NaN, categoryOf(text, categories, this.graph));
  }

  findTerms(text: string, terms: readonly string[], folding: Folding): string[] {
    const oneUnlessBlank = this.step('Where', this.step('Equal', text, this.text('')), 0, 1);
    return hasTerms(text, terms, folding, this.graph).map((has) => this.step('Where', has, oneUnlessBlank, 0));
  }

  linear({ coefficients, intercepts }: ScoreOperations['linear'], values: readonly string[]): string[] {
    const { graph } = this;
    const byValue = values.flatMap((_, j) => coefficients.map((row) => row[j]));
    const weights = graph.constant(tensor('double', byValue, [values.length, intercepts.length]));
    const products = graph.node('MatMul', [graph.matrix(values), weights]);
    return graph.columnsOf(this.step('Add', products, graph.constant(tensor('double', intercepts))), intercepts.length);
  }

  trees(ensemble: Ensemble, values: readonly string[]): string[] {
    return treeScores(ensemble, values, this.graph);
  }

  /** ONNX has no operator that fails on request, but an index out of bounds is an error that shows the node's name. */
  failIf(condition: string, message: string): void {
    const position = this.graph.cast(oneIf(condition, this), 'int64');
    const name = `${message} (check ${this.checks.size + 1})`;
    this.checks.add(this.graph.node('Gather', [this.graph.constant(tensor('double', [0])), position], {}, { name }));
  }

  /** The same value, made to depend on every check, so that a runtime cannot skip them. */
  checked(value: string): string {
    return [...this.checks].reduce((sum, zero) => this.step('Add', sum, zero), value);
  }
}
