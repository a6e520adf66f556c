import { z } from 'zod';
import { AssayError, type ErrorCode, type KeyPath, listOf, suggest } from './errors.js';

type Issue = z.core.$ZodIssue;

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
    const forms = formsAt(schema, at);
    // Zod may report on another form of a union than the one that has all the given keys, but a wrong value in one.
    const meant = forms.find(
      (form) =>
        Object.keys(issue.input ?? {}).every((name) => Object.hasOwn(form.shape, name)) &&
        !isOtherForm(form.safeParse(issue.input, { reportInput: true }).error?.issues ?? []),
    );
    if (meant) validate(meant, issue.input, [...path, ...at], code);
    const known = [...new Set(forms.flatMap(({ shape }) => Object.keys(shape)))];
    const key = issue.keys.find((name) => !known.includes(name)) ?? issue.keys[0];
    const others = Object.keys(issue.input ?? {}).filter((name) => !issue.keys.includes(name));
    // In a union, a key that belongs to one form is reported as unknown by the other forms.
    const [message, hint] = known.includes(key)
      ? [`"${key}" does not go with ${listOf(others) || 'the other keys here'}.`, 'Remove one or the other.']
      : [`Unknown key "${key}".`, suggest(key, known)];
    throw new AssayError(code, message, { path: [...path, ...at, key], hint });
  }
  throw new AssayError(code, wording(issue), { path: [...path, ...at], hint: hintFor(issue) });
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

function wording(issue: Issue): string {
  if (issue.input === undefined && issue.code !== 'custom') return 'This key is required.';
  // Only the start is shown, and the rest may be nested too deeply to write out.
  let values = 0;
  const start = (_: string, value: unknown): unknown =>
    ++values > 200 ? null : typeof value === 'bigint' ? `${value}` : value;
  const got = String(JSON.stringify(issue.input, start));
  const shown = got.length > 60 ? `${got.slice(0, 60)}…` : got;
  if (issue.code === 'invalid_type') return `Expected ${PLAIN_TYPES[issue.expected] ?? issue.expected}, got ${shown}.`;
  if (issue.code === 'invalid_value' || issue.code === 'invalid_union') return `${shown} is not allowed here.`;
  return issue.code === 'custom' ? issue.message : `${issue.message}; got ${shown}.`;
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

/** The sets of keys that the schema allows at a position. */
function formsAt(schema: z.core.$ZodType, path: KeyPath): z.ZodObject[] {
  const [key, ...rest] = path;
  if (schema instanceof z.ZodObject) {
    if (key === undefined) return [schema];
    return Object.hasOwn(schema.shape, key) ? formsAt(schema.shape[key], rest) : [];
  }
  if (schema instanceof z.ZodUnion) return [...new Set(schema.options.flatMap((option) => formsAt(option, path)))];
  if (schema instanceof z.ZodArray) return typeof key === 'number' ? formsAt(schema.element, rest) : [];
  if (schema instanceof z.ZodRecord) return key === undefined ? [] : formsAt(schema.valueType, rest);
  if (schema instanceof z.ZodPipe) return [...formsAt(schema.in, path), ...formsAt(schema.out, path)];
  const { innerType } = schema._zod.def as { innerType?: z.core.$ZodType };
  return innerType ? formsAt(innerType, path) : [];
}

/** One name or a list of names; always a list once parsed. */
export const nameList = z.union([z.string().min(1), z.array(z.string().min(1))]).transform((names) => [names].flat());

/** For keys that name columns of the prepared data. In TypeScript, such a key takes only the keys of the rows. */
const NAMES_COLUMNS = { namesColumns: true };
export const columnName = z.string().meta(NAMES_COLUMNS);
export const columnList = nameList.meta(NAMES_COLUMNS);
