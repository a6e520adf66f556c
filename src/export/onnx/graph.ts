import type { Operand } from '../program/program.js';
import { type AttributeValue, attribute, ELEMENT, type Element, type Tensor, tensor } from './protocol.js';

export const ML_DOMAIN = 'ai.onnx.ml';
const ML_OPERATORS = ['LabelEncoder', 'TreeEnsemble'];

interface Node {
  opType: string;
  input: string[];
  output: string[];
  attribute: object[];
  domain?: string;
  name?: string;
}

/** The nodes and constants of an ONNX graph. Unless it says otherwise, a value has the shape [N, 1]. */
export class Graph {
  private readonly nodes: Node[] = [];
  private readonly constants: (Tensor & { name: string })[] = [];
  /** The nodes and constants made so far, so that equal ones are shared. */
  private readonly known = new Map<string, string>();
  private count = 0;

  /** `taken` are the names of the inputs. */
  constructor(private readonly taken: ReadonlySet<string>) {}

  private newName(): string {
    const name = `_${this.count++}`;
    return this.taken.has(name) ? this.newName() : name;
  }

  private once(key: string, make: () => string): string {
    const name = this.known.get(key) ?? make();
    this.known.set(key, name);
    return name;
  }

  constant(value: Tensor): string {
    const name = this.newName();
    this.constants.push({ ...value, name });
    return name;
  }

  private nameOf(operand: Operand): string {
    if (typeof operand === 'string') return operand;
    return this.once(String(operand), () => this.constant(tensor('double', [operand], [])));
  }

  node(
    opType: string,
    operands: readonly Operand[],
    attributes: Record<string, AttributeValue> = {},
    { name, output }: { name?: string; output?: string } = {},
  ): string {
    const input = operands.map((operand) => this.nameOf(operand));
    const add = (): string => {
      const made = output ?? this.newName();
      const domain = ML_OPERATORS.includes(opType) ? ML_DOMAIN : undefined;
      const all = Object.entries(attributes).map(([key, value]) => attribute(key, value));
      this.nodes.push({ opType, input, output: [made], attribute: all, domain, name });
      return made;
    };
    const isSmall = Object.values(attributes).every((value) => typeof value !== 'object');
    return isSmall ? this.once(JSON.stringify([opType, input, attributes, name, output]), add) : add();
  }

  cast(value: string, to: Element): string {
    return this.node('Cast', [value], { to: ELEMENT[to] });
  }

  /** The items at these positions, which are doubles, along the first axis. */
  gather(items: Tensor, positions: string): string {
    return this.node('Gather', [this.constant(items), this.cast(positions, 'int64')]);
  }

  /** Joins values as the columns of one matrix. */
  matrix(columns: readonly string[]): string {
    return this.node('Concat', columns, { axis: 1 });
  }

  columnsOf(matrix: string, count: number): string[] {
    if (count === 1) return [matrix];
    return Array.from({ length: count }, (_, at) =>
      this.node('Gather', [matrix, this.constant(tensor('int64', [at]))], { axis: 1 }),
    );
  }

  /** The nodes and constants that the outputs depend on. Runtimes warn about unused ones. */
  partsFor(outputs: readonly string[]): { node: Node[]; initializer: Tensor[] } {
    const needed = new Set(outputs);
    const node = this.nodes.toReversed().filter(({ input, output }) => {
      if (!needed.has(output[0])) return false;
      for (const name of input) needed.add(name);
      return true;
    });
    return { node: node.reverse(), initializer: this.constants.filter(({ name }) => needed.has(name)) };
  }
}
