const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/**
 * Writes plain data as JavaScript. Text is escaped so that it is safe in a line comment and in an HTML script element
 * too.
 */
export function literal(value: unknown): string {
  if (typeof value === 'string')
    return JSON.stringify(value).replace(/[<\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, escaped);
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof RegExp) return `new RegExp(${literal(value.source)}, ${literal(value.flags)})`;
  if (Array.isArray(value)) return `[${value.map(literal).join(',')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return `{ ${fields.map(([name, field]) => `${keyOf(name)}: ${literal(field)}`).join(', ')} }`;
}

/** As a plain key, `__proto__` would set the prototype. */
export function keyOf(name: string): string {
  if (name === '__proto__') return `[${literal(name)}]`;
  return /^[A-Za-z_]\w*$/.test(name) ? name : literal(name);
}
