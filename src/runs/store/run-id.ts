export const isRunId = (text: string): boolean => /^\d{8}-\d{6}-\w+$/.test(text);

/** The id at the end of a file's name, if there is one. */
export const runIdIn = (name: string): string | undefined => /\d{8}-\d{6}-\w+$/.exec(name)?.[0];

/** Ids sort by time. A random ending keeps apart the runs that start in the same second. */
export function newId(): string {
  const stamp = new Date().toISOString().replace(/[-:]/g, '').slice(0, 15).replace('T', '-');
  const [random] = crypto.getRandomValues(new Uint32Array(1));
  return `${stamp}-${random.toString(16).padStart(8, '0').slice(2)}`;
}

/** The end of an id is enough to select the run. */
export const shortId = (id: string): string => id.slice(id.lastIndexOf('-') + 1);
