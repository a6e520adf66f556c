// Parses the body of a request into its rows and options.
import { isUtf8 } from 'node:buffer';
import { z } from 'zod';
import { AssayError } from '../core/errors.js';
import { refuseDeepNesting } from '../core/nesting.js';
import { validate } from '../core/validate.js';

const requestBody = z.strictObject({
  rows: z.array(z.unknown()).optional(),
  asOf: z.string().optional(),
  horizon: z.int().optional(),
  intervals: z.boolean().optional(),
  contributions: z.boolean().optional(),
  reasons: z.int().optional(),
  keep: z.array(z.string()).max(1000).optional(),
});

export type RequestBody = z.output<typeof requestBody>;

/** Puts very long integers in quotes, because parsing them as doubles would change the last digits of an id. */
function withLongNumbersAsText(json: string): string {
  if (!/(?<![.\d])\d{16}/.test(json)) return json;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*/g, (token) =>
    /^-?[1-9]\d{15,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  );
}

function parseJson(bytes: Buffer): unknown {
  if (!isUtf8(bytes)) {
    throw new AssayError('INVALID_ARGUMENT', 'The body is not UTF-8.', {
      hint: 'Encode the JSON as UTF-8, and do not compress it.',
    });
  }
  try {
    return JSON.parse(withLongNumbersAsText(bytes.toString().replace(/^\ufeff/, '')));
  } catch {
    throw new AssayError('INVALID_ARGUMENT', 'The body is not JSON.', { hint: 'Send { "rows": [ … ] }.' });
  }
}

export function parseBody(bytes: Buffer): RequestBody {
  const body = parseJson(bytes);
  refuseDeepNesting(body);
  return validate(requestBody, body, [], 'INVALID_ARGUMENT');
}
