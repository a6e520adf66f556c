// Turns steps into PMML's fields. A step that is read once is written where it is read, and one that is never read is left out.
import type { DataType } from './expressions.js';
import { NOT_IN_XML, type Reference, type Xml, xml } from './xml.js';

export interface Step {
  dataType: DataType;
  /** A `DataField` for an input, an `OutputField` for what the model itself gives, and otherwise an expression. */
  element: Xml;
  /** True if it follows from the model's score. It is then a field of `Output`, and otherwise a `DerivedField`. */
  isResult: boolean;
  mayBeBlank: boolean;
  /** What to call its field. A number is added if the name is taken. */
  name?: string;
  /** True for a column of the predictions. Its name is kept as it is. */
  isFinal?: boolean;
}

export const optypeOf = (dataType: DataType): string =>
  dataType === 'string' || dataType === 'boolean' ? 'categorical' : 'continuous';

const isReference = (part: unknown): part is Reference => typeof part === 'object' && part !== null && 'step' in part;

/** The steps that an element reads. One that an attribute names is listed twice, as it needs a field of its own. */
export function stepsIn({ attributes, content }: Xml): string[] {
  const named = Object.values(attributes)
    .filter(isReference)
    .flatMap(({ step }) => [step, step]);
  if (typeof content === 'string') return named;
  return [...named, ...content.flatMap((child) => (isReference(child) ? child.step : stepsIn(child)))];
}

/** Each list is in an order in which a field reads only earlier ones. */
export class Fields {
  readonly derived: Xml[] = [];
  readonly outputs: Xml[] = [];
  private readonly reads = new Map<string, number>();
  private readonly names = new Map<string, string>();

  /** `roots` are the elements that will be written, and `taken` holds the names of the inputs and the predictions. */
  constructor(
    private readonly steps: ReadonlyMap<string, Step>,
    roots: readonly Xml[],
    private readonly taken: Set<string>,
  ) {
    const unvisited = [...roots];
    for (const element of unvisited) {
      for (const step of stepsIn(element)) {
        if (!this.reads.has(step)) unvisited.push(this.stepOf(step).element);
        this.reads.set(step, (this.reads.get(step) ?? 0) + 1);
      }
    }
  }

  /** The inputs that are read, in the order of the model's columns. */
  get inputs(): Xml[] {
    return [...this.steps].flatMap(([step, { element }]) =>
      element.tag === 'DataField' && this.reads.has(step) ? element : [],
    );
  }

  private stepOf(step: string): Step {
    return this.steps.get(step) as Step;
  }

  /** A feature's name may hold a category, and so any character. */
  freeName(text: string): string {
    const wanted = text.replace(NOT_IN_XML, '?');
    let name = wanted;
    for (let number = 2; this.taken.has(name); number++) name = `${wanted} (${number})`;
    this.taken.add(name);
    return name;
  }

  /** The name of the step's field, which is added if it is new. */
  fieldOf(step: string): string {
    const known = this.names.get(step);
    if (known !== undefined) return known;
    const { dataType, element, isResult, name: wanted, isFinal } = this.stepOf(step);
    if (element.tag === 'DataField') return element.attributes.name as string;
    const written = this.written(element);
    const name = isFinal
      ? (wanted as string)
      : this.freeName(wanted ?? `step ${this.derived.length + this.outputs.length + 1}`);
    const type = { name, optype: optypeOf(dataType), dataType };
    const result = { ...type, isFinalResult: isFinal ? undefined : false };
    if (element.tag === 'OutputField') this.outputs.push(xml('OutputField', { ...result, ...written.attributes }));
    else if (isResult) this.outputs.push(xml('OutputField', { ...result, feature: 'transformedValue' }, [written]));
    else this.derived.push(xml('DerivedField', type, [written]));
    this.names.set(step, name);
    return name;
  }

  /** The element, with fields and expressions in place of its references. */
  written({ tag, attributes, content }: Xml): Xml {
    const named = Object.entries(attributes).map(([name, value]) => [
      name,
      isReference(value) ? this.fieldOf(value.step) : value,
    ]);
    const expressionOf = (child: Xml | Reference): Xml => {
      if (!isReference(child)) return this.written(child);
      const { element, name } = this.stepOf(child.step);
      const isInline = name === undefined && this.reads.get(child.step) === 1;
      return isInline ? this.written(element) : xml('FieldRef', { field: this.fieldOf(child.step) });
    };
    return xml(tag, Object.fromEntries(named), typeof content === 'string' ? content : content.map(expressionOf));
  }
}
