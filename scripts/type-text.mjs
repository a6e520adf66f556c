// Writes a JSON Schema as a TypeScript type, with its help text as doc comments.
const WIDTH = 110;
const MANUAL_LINK = /\[([^\]]+)\]\([^)]+\)/g;

export const literal = (value) => JSON.stringify(value);
export const union = (types) => [...new Set(types)].join(' | ') || 'never';
export const pascalCase = (name) => name.replace(/(?:^|-)(\w)/g, (_, letter) => letter.toUpperCase());
export const branchesOf = (schema) => (schema.anyOf ?? schema.oneOf)?.flatMap(branchesOf) ?? [schema];

function wrap(text) {
  const lines = [];
  for (const word of text.split(/\s+/)) {
    if (lines.length > 0 && lines.at(-1).length + word.length < WIDTH) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

/** Links to the manual become plain words, because an editor cannot follow them. */
export function docComment(...paragraphs) {
  const lines = paragraphs
    .filter(Boolean)
    .flatMap((text) => wrap(text.replace(MANUAL_LINK, '$1').replaceAll('*/', '*\\/')));
  if (lines.length === 0) return '';
  return lines.length === 1 ? `/** ${lines[0]} */\n` : `/**\n${lines.map((line) => ` * ${line}\n`).join('')} */\n`;
}

/** What `number` cannot say. */
function limitsOf({ type, minimum, maximum, exclusiveMinimum, exclusiveMaximum }) {
  const bounds = Object.entries({
    'at least': minimum,
    above: exclusiveMinimum,
    'at most': maximum,
    below: exclusiveMaximum,
  }).flatMap(([words, bound]) => (bound === undefined ? [] : `${words} ${bound}`));
  if (type !== 'integer' && bounds.length === 0) return undefined;
  return `${type === 'integer' ? 'A whole number' : 'A number'}${bounds.length ? `, ${bounds.join(' and ')}` : ''}.`;
}

function helpOf(schema) {
  const text = [schema.description, limitsOf(schema)].filter(Boolean).join(' ');
  return docComment(text, 'default' in schema && `@default ${literal(schema.default)}`);
}

/**
 * The members of an object type. `scope.column` is the type of a column's name, and `scope.replaced` has the types of
 * members that the schema leaves open, by their dotted path.
 */
export function membersOf({ properties = {}, required = [] }, scope = {}, path = []) {
  const members = Object.entries(properties).map(([key, schema]) => {
    const type = scope.replaced?.[[...path, key].join('.')] ?? typeOf(schema, scope, [...path, key]);
    return `${helpOf(schema)}${literal(key)}${required.includes(key) ? '' : '?'}: ${type};\n`;
  });
  return members.join('');
}

function objectOf(schema, scope, path) {
  const { properties, propertyNames, additionalProperties: others } = schema;
  const value = others ? typeOf(others, scope, [...path, '*']) : undefined;
  if (properties) return `{\n${membersOf(schema, scope, path)}${value ? '[key: string]: unknown;\n' : ''}}`;
  const key = propertyNames ? typeOf(propertyNames, scope) : 'string';
  return key === 'string' ? `Record<string, ${value}>` : `{ [Key in ${key}]?: ${value} }`;
}

/** An option that `holds` a model or a member has the type parameter of that name. */
function typeOf(schema, scope = {}, path = [], text = 'string') {
  if (schema.holds) return pascalCase(schema.holds);
  const string = schema.namesColumns ? (scope.column ?? 'string') : text;
  const inner = (part) => typeOf(part, scope, path, string);
  const forms = schema.anyOf ?? schema.oneOf;
  if (schema.$ref || schema.allOf) throw new Error(`${path.join('.')} has a schema that type-text.mjs cannot write.`);
  if (forms) {
    // A plain `string` would swallow the words beside it, and an editor would not offer them.
    const hasWords = forms.some((form) => typeof (form.enum?.[0] ?? form.const) === 'string');
    return union(forms.map(inner).map((type) => (hasWords && type === 'string' ? '(string & {})' : type)));
  }
  if (schema.enum || 'const' in schema) return union((schema.enum ?? [schema.const]).map(literal));
  if (Array.isArray(schema.type)) return union(schema.type.map((type) => inner({ ...schema, type })));
  if (schema.type === 'object') return objectOf(schema, scope, path);
  if (schema.type === 'array') {
    const { items = {} } = schema;
    return Array.isArray(items) ? `readonly [${items.map(inner).join(', ')}]` : `readonly (${inner(items)})[]`;
  }
  return { string, integer: 'number', number: 'number', boolean: 'boolean', null: 'null' }[schema.type] ?? 'unknown';
}
