import { describe, expect, it } from 'vitest';
import { explainError } from '../../src/core/errors.js';
import { refuseDeepNesting } from '../../src/core/nesting.js';
import { runExperiment } from '../../src/index.js';
import { scratch } from '../support/index.js';
import { applicants, lateness } from '../support/rows.js';

const lists = (depth) => JSON.parse(`${'['.repeat(depth)}${']'.repeat(depth)}`);

function refusal(value, place) {
  try {
    return refuseDeepNesting(value, place);
  } catch (error) {
    return explainError(error).split('\n')[0];
  }
}

describe('nested JSON', () => {
  it('may be 200 levels deep', () => {
    expect([null, 'text', lists(200)].map((value) => refusal(value))).toEqual([undefined, undefined, undefined]);
    expect(refusal(lists(201))).toContain('more than 200 levels deep');
  });

  it('is refused with its place, however deep it is', () => {
    expect(refusal({ rows: [{}, { a: 1, b: lists(50_000) }] }, { file: 'a.json', line: 4 })).toBe(
      'a.json:4: rows.1.b: This is nested more than 200 levels deep.',
    );
  });

  it('is a fault of the input in rows from memory, and in an option', async () => {
    const [rows, deep] = [applicants(20), lists(50_000)];
    const run = (config) => runExperiment(config, { dir: scratch() });
    await expect(run(lateness(rows.with(3, { ...rows[3], more: deep })))).rejects.toThrow(
      'In row 4, "more" is a list.',
    );
    await expect(run(lateness(rows, { seed: deep }))).rejects.toMatchObject({ path: ['seed'] });
  });
});
