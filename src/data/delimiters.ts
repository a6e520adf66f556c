const NAMES = new Map([
  ['\\t', '\t'],
  ['tab', '\t'],
  ['space', ' '],
  ['\\001', '\u0001'],
]);

/** Turns a name such as `tab` into its character, because a tab is hard to type in YAML and in a shell. */
export const delimiterNamed = (name: string): string => NAMES.get(name) ?? name;
