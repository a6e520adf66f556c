const NAMES = new Map([
  ['\\t', '\t'],
  ['tab', '\t'],
  ['space', ' '],
  ['\\001', '\u0001'],
]);

/** The delimiter that an option means, as a tab is hard to type in YAML and in a shell. */
export const delimiterNamed = (name: string): string => NAMES.get(name) ?? name;
