import { join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { Journal } from '../../src/core/context.js';
import { readFile } from '../../src/data/read.js';
import { openSession } from '../../src/data/session.js';
import { scratch } from '../support/index.js';

/** One session for a test file, and ways to read through it. */
export function useReader(timezone = 'UTC') {
  let session;
  beforeAll(async () => {
    session = await openSession({ threads: 2, timezone });
  });
  afterAll(() => session.close());

  async function readPath(path, source = {}, options = {}) {
    const journal = new Journal();
    const { relation, record } = await readFile(session, 't', { ...source, path }, journal, options);
    const objects = await session.rows('SELECT * FROM t');
    return {
      relation,
      record,
      journal,
      names: relation.columns.map(({ name }) => name),
      types: relation.columns.map(({ type }) => type),
      rows: objects.map((row) => relation.columns.map(({ name }) => row[name])),
      counts: journal.counts.map(({ count, what, column }) => `${count} ${what}${column ? ` in ${column}` : ''}`),
    };
  }
  const read = (content, { name = 'data.csv', ...source } = {}, options = {}) =>
    readPath(join(scratch({ [name]: content }), name), source, options);
  return { read, readPath, session: () => session };
}

/** Matches a finding with this code and these `details`, whose message names `fact`. */
export const finding = (code: string, fact: string | RegExp, details = {}) =>
  expect.objectContaining({
    code,
    message: typeof fact === 'string' ? expect.stringContaining(fact) : expect.stringMatching(fact),
    ...details,
  });

export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error('Expected an error.')),
    (error) => error,
  );
