/** Makes names distinct for SQL, which ignores letter case. A repeated name gets `_2`, `_3` and so on. */
export function uniqueNames(names: readonly string[]): string[] {
  const given = new Set(names.map((name) => name.toLowerCase()));
  const used = new Set<string>();
  return names.map((name) => {
    let unique = name;
    const isTaken = (key: string): boolean => used.has(key) || (unique !== name && given.has(key));
    for (let copy = 2; isTaken(unique.toLowerCase()); copy++) unique = `${name}_${copy}`;
    used.add(unique.toLowerCase());
    return unique;
  });
}
