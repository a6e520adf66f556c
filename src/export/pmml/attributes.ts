// The bins of one feature, as the predicates of a scorecard's attributes. An engine takes the first that is true.
import { categoryNumber } from '../program/columns.js';
import type { Bins } from '../program/program.js';
import { finite } from './expressions.js';
import { categoryKeys } from './inputs.js';
import type { Steps } from './steps.js';
import { type Xml, xml } from './xml.js';

export interface Attribute {
  predicate: Xml;
  /** The feature's value in this bin. */
  value: number;
}

const test = (step: string, operator: string, value?: string | number): Xml =>
  xml('SimplePredicate', { field: { step }, operator, value });

const joined = (booleanOperator: 'and' | 'or', tests: Xml[]): Xml =>
  tests.length > 1 ? xml('CompoundPredicate', { booleanOperator }, tests) : (tests[0] ?? xml('True'));

function numberAttributes(
  step: string,
  { edges, ties, values, specials = [] }: Extract<Bins, { edges: unknown }>,
): Attribute[] {
  const [above, below] = ties === 'below' ? ['greaterThan', 'lessOrEqual'] : ['greaterOrEqual', 'lessThan'];
  const rangeOf = (bin: number): Xml[] => [
    ...(bin > 0 ? [test(step, above, finite(edges[bin - 1]))] : []),
    ...(bin < edges.length ? [test(step, below, finite(edges[bin]))] : []),
  ];
  return [
    ...specials.map(({ code, value }) => ({ predicate: test(step, 'equal', code), value })),
    ...values.map((value, bin) => ({ predicate: joined('and', rangeOf(bin)), value })),
  ];
}

/** Engines differ in how they split an `Array` that has quotes, backslashes, entities or spaces in its items. */
function isOneOf(step: string, members: readonly (string | number)[]): Xml {
  if (members.length === 1 || !members.every((member) => /^[^\s\p{C}"\\<&>]+$/u.test(String(member))))
    return joined(
      'or',
      members.map((member) => test(step, 'equal', member)),
    );
  const type = typeof members[0] === 'number' ? 'real' : 'string';
  const array = xml('Array', { type, n: members.length }, members.join(' '));
  return xml('SimpleSetPredicate', { field: { step }, booleanOperator: 'isIn' }, [array]);
}

function categoryAttributes(
  { source, categories, values, unseen }: Extract<Bins, { unseen: number }>,
  steps: Steps,
): Attribute[] {
  const { key, keys } =
    source.kind === 'text'
      ? categoryKeys(source.value, categories, steps)
      : { key: source.value, keys: categories.map((category) => categoryNumber(category, source.kind)) };
  const membersOf = new Map<number, (string | number)[]>(values.map((value) => [value, []]));
  for (const [at, member] of keys.entries()) if (!Number.isNaN(member)) membersOf.get(values[at])?.push(member);
  return [
    ...[...membersOf].flatMap(([value, members]) =>
      members.length > 0 ? { predicate: isOneOf(key, members), value } : [],
    ),
    { predicate: xml('True'), value: unseen },
  ];
}

export function attributesOf(bins: Bins & { blank: number }, steps: Steps): Attribute[] {
  const step = bins.source.value;
  return [
    { predicate: test(step, 'isMissing'), value: bins.blank },
    ...('edges' in bins ? numberAttributes(step, bins) : categoryAttributes(bins, steps)),
  ];
}
