import { z } from 'zod';
import { AssayError, type ErrorCode, joinedWith, type KeyPath, listOf, suggest } from './errors.js';

type Issue = z.core.$ZodIssue;
/** Sets of keys that one key, such as `type`, tells apart. */
type Variants = z.ZodDiscriminatedUnion<z.ZodObject[]>;

/** Parses `value`, or raises the first fault with its key and the nearest right name. */
export function validate<S extends z.ZodType>(
  schema: S,
  value: unknown,
  path: KeyPath = [],
  code: ErrorCode = 'INVALID_EXPERIMENT',
): z.output<S> {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const issue = mostTelling(result.error.issues);
  const at = issue.path.map((key) => (typeof key === 'number' ? key : String(key)));
  if (issue.code === 'unrecognized_keys') {
    const forms = formsAt(schema, at, value);
    // Zod may report on another form of a union than the one that has all the given keys, but a wrong value in one.
    const meant = forms.find(
      (form) =>
        Object.keys(issue.input ?? {}).every((name) => Object.hasOwn(form.shape, name)) &&
        !isOtherForm(form.safeParse(issue.input, { reportInput: true }).error?.issues ?? []),
    );
    if (meant) validate(meant, issue.input, [...path, ...at], code);
    const known = keysOf(forms);
    const key = issue.keys.find((name) => !known.includes(name)) ?? issue.keys[0];
    const others = Object.keys(issue.input ?? {}).filter((name) => !issue.keys.includes(name));
    // In a union, a key that belongs to one form is reported as unknown by the other forms.
    const [message, hint] = known.includes(key)
      ? [`"${key}" does not go with ${listOf(others) || 'the other keys here'}.`, 'Remove one or the other.']
      : unknownKey(key, forms, unionAt(schema, at, value), issue.input ?? {});
    throw new AssayError(code, message, { path: [...path, ...at, key], hint });
  }
  const union = issue.code === 'invalid_union' && issue.discriminator && unionAt(schema, at.slice(0, -1), value);
  if (union) {
    const given = valueAt(issue.input, union.def.discriminator);
    const message = given === undefined ? 'This key is required.' : `Unknown ${at.at(-1)} ${shown(given)}.`;
    const hint = suggest(typeof given === 'string' ? given : '', namesOf(union, union.options));
    throw new AssayError(code, message, { path: [...path, ...at], hint });
  }
  throw new AssayError(code, wording(issue), { path: [...path, ...at], hint: hintFor(issue) });
}

const keysOf = (forms: readonly z.ZodObject[]): string[] => [
  ...new Set(forms.flatMap(({ shape }) => Object.keys(shape))),
];

/** What the key that tells a union's forms apart, such as `type`, holds in these forms. */
const namesOf = ({ def }: Variants, forms: readonly z.ZodObject[]): string[] =>
  forms.flatMap(({ shape }) => [...shape[def.discriminator]._zod.values].map(String));

/** The message and the hint for a key that none of `forms` has. They say where the key stands, if it is known elsewhere. */
function unknownKey(
  key: string,
  forms: readonly z.ZodObject[],
  union: Variants | undefined,
  given: object,
): [string, string] {
  const by = union?.def.discriminator ?? '';
  const owners = union
    ? namesOf(
        union,
        union.options.filter(({ shape }) => Object.hasOwn(shape, key)),
      )
    : [];
  if (owners.length > 0)
    return [
      `"${key}" does not go with the ${by} ${valueAt(given, by)}.`,
      `It goes with the ${by} ${joinedWith('or', owners)}.`,
    ];
  const known = keysOf(forms).filter((name) => name !== by);
  const parents = known.filter((name) => keysOf(forms.flatMap((form) => formsAt(form, [name]))).includes(key));
  const hint = parents.length
    ? `It stands under ${joinedWith(
        'or',
        parents.map((name) => `"${name}"`),
      )}.`
    : suggest(key, known);
  return [`Unknown key "${key}".`, hint];
}

/**
 * Picks the issue to report. A misspelt key comes before a missing one, and in a union the branch that the value nearly
 * fits comes first.
 */
function mostTelling(issues: readonly Issue[]): Issue {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue.code !== 'invalid_union') return issue;
  const branches = issue.errors.filter((inner) => !isOtherForm(inner));
  const near = (branches.length ? branches : issue.errors)
    .map(mostTelling)
    .filter((inner) => inner.path.length > 0 || !isOtherShape(inner));
  if (near.length === 0) return issue;
  const strays = (inner: Issue): number => (inner.code === 'unrecognized_keys' ? inner.keys.length : 0);
  const [best] = near.sort((a, b) => b.path.length - a.path.length || strays(a) - strays(b));
  return { ...best, path: [...issue.path, ...best.path] };
}

/** A form was not meant if one of its keys is missing and another holds a list or an object where it takes none. */
function isOtherForm(issues: readonly Issue[]): boolean {
  const wrong = issues.filter(({ code, path }) => code === 'invalid_type' && path.length === 1);
  return wrong.some(({ input }) => input === undefined) && wrong.some(({ input }) => typeof input === 'object');
}

const isOtherShape = (issue: Issue): boolean =>
  issue.code === 'invalid_type' ||
  (issue.code === 'invalid_value' && !issue.values.some((value) => typeof value === typeof issue.input));

const PLAIN_TYPES: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a set of keys and values',
  record: 'a set of keys and values',
};

/** Only the start is shown, and the rest may be nested too deeply to write out. */
function shown(input: unknown): string {
  let values = 0;
  const start = (_: string, value: unknown): unknown =>
    ++values > 200 ? null : typeof value === 'bigint' ? `${value}` : value;
  const got = String(JSON.stringify(input, start));
  return got.length > 60 ? `${got.slice(0, 60)}…` : got;
}

function wording(issue: Issue): string {
  if (issue.input === undefined && issue.code !== 'custom') return 'This key is required.';
  const got = shown(issue.input);
  if (issue.code === 'invalid_type') return `Expected ${PLAIN_TYPES[issue.expected] ?? issue.expected}, got ${got}.`;
  if (issue.code === 'invalid_value' || issue.code === 'invalid_union') return `${got} is not allowed here.`;
  return issue.code === 'custom' ? issue.message : `${issue.message.replace(/\.$/, '')}; got ${got}.`;
}

function hintFor(issue: Issue): string | undefined {
  if (issue.code === 'invalid_value') return suggest(String(issue.input), issue.values.map(String));
  if (issue.code !== 'invalid_union') return undefined;
  const forms = issue.errors.flatMap(([inner]) => {
    if (inner.code === 'invalid_type') return [PLAIN_TYPES[inner.expected] ?? inner.expected];
    return inner.code === 'invalid_value' ? inner.values.map(String) : [];
  });
  return forms.length ? `Give ${[...new Set(forms)].join(', or ')}.` : undefined;
}

const valueAt = (value: unknown, key: string | number): unknown =>
  (value as Record<string, unknown> | undefined)?.[key];

/** The schemas that apply at a position. Of a discriminated union, that is the form which `value` names, or else every form. */
function schemasAt(schema: z.core.$ZodType, path: KeyPath, value: unknown): z.core.$ZodType[] {
  const [key, ...rest] = path;
  const inner = (part: z.core.$ZodType): z.core.$ZodType[] => schemasAt(part, rest, valueAt(value, key));
  if (schema instanceof z.ZodObject) {
    if (key === undefined) return [schema];
    return Object.hasOwn(schema.shape, key) ? inner(schema.shape[key]) : [];
  }
  if (isVariants(schema)) {
    const name = valueAt(value, schema.def.discriminator);
    const named = schema.options.filter((form) => typeof name === 'string' && namesOf(schema, [form]).includes(name));
    const forms = (named.length ? named : schema.options).flatMap((form) => schemasAt(form, path, value));
    return key === undefined ? [schema, ...forms] : forms;
  }
  if (schema instanceof z.ZodUnion)
    return [...new Set(schema.options.flatMap((option) => schemasAt(option, path, value)))];
  if (schema instanceof z.ZodArray) return typeof key === 'number' ? inner(schema.element) : [];
  if (schema instanceof z.ZodRecord) return key === undefined ? [] : inner(schema.valueType);
  if (schema instanceof z.ZodPipe) return [...schemasAt(schema.in, path, value), ...schemasAt(schema.out, path, value)];
  const { innerType } = schema._zod.def as { innerType?: z.core.$ZodType };
  return innerType ? schemasAt(innerType, path, value) : [];
}

/** The sets of keys that the schema allows at a position. */
const formsAt = (schema: z.core.$ZodType, path: KeyPath, value?: unknown): z.ZodObject[] =>
  schemasAt(schema, path, value).filter((found) => found instanceof z.ZodObject);

const isVariants = (schema: z.core.$ZodType): schema is Variants =>
  schema instanceof z.ZodDiscriminatedUnion && schema.options.every((form) => form instanceof z.ZodObject);

const unionAt = (schema: z.core.$ZodType, path: KeyPath, value: unknown): Variants | undefined =>
  schemasAt(schema, path, value).find(isVariants);

/** One name or a list of names; always a list once parsed. */
export const nameList = z.union([z.string().min(1), z.array(z.string().min(1))]).transform((names) => [names].flat());

/** For keys that name columns of the prepared data. In TypeScript, such a key takes only the keys of the rows. */
const NAMES_COLUMNS = { namesColumns: true };
export const columnName = z.string().meta(NAMES_COLUMNS);
export const columnList = nameList.meta(NAMES_COLUMNS);
