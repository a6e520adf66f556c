// Tests of a file's first bytes.

export const startsWith = (bytes: Buffer, hex: string): boolean => bytes.toString('hex', 0, hex.length / 2) === hex;

export const startsAsZip = (head: Buffer): boolean =>
  ['504b0304', '504b0506', '504b0708'].some((hex) => startsWith(head, hex));
