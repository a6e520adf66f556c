import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { defineCheck } from '../../src/core/stage/check.js';
import { builtInChecks } from '../../src/diagnostics/index.js';
import { projectRoot } from '../support/index.js';

const folder = join(projectRoot, 'src/diagnostics');
const sources = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readFileSync(join(folder, name), 'utf8'));
const typeIn = (source) => /= (?:builtIn|scored)Check\(\{\s*type: '(.*)'/.exec(source)?.[1];

it('registers every check that is defined, once', () => {
  expect(builtInChecks.map(({ type }) => type).sort()).toEqual(sources.flatMap((text) => typeIn(text) ?? []).sort());
  expect(new Set(builtInChecks.map(({ type }) => type)).size).toBe(builtInChecks.length);
});

it('declares each code in one check', () => {
  const codes = builtInChecks.flatMap(({ findings }) => Object.keys(findings));
  expect(codes).toEqual([...new Set(codes)]);
});

it.each(builtInChecks.map((check) => [check.type, check] as const))('%s keeps the contract', (type, check) => {
  expect(defineCheck(check as never)).toEqual(check);
  expect(type).toMatch(/^[a-z]+(-[a-z]+)*$/);
  expect(check.summary).toMatch(/^[A-Z].*\.$/);
  // A built-in check runs on experiments that do not list it.
  expect(check.options.safeParse({}).success).toBe(true);
  expect(check.options.safeParse({ unknown: 1 }).success).toBe(false);

  const source = sources.find((text) => typeIn(text) === type);
  const reported = new Set(Array.from(source.matchAll(/\bcode: '([^']+)'/g), ([, code]) => code));
  expect(Object.keys(check.findings).sort()).toEqual([...reported].sort());
  for (const [code, { meaning, hint }] of Object.entries(check.findings)) {
    expect(code).toMatch(/^[a-z]+\.[a-z]+(-[a-z]+)*$/);
    for (const text of [meaning, hint]) expect(text).toMatch(/^[A-Z].*\.$/);
  }

  const page = readFileSync(join(projectRoot, 'docs/checks.md'), 'utf8');
  const line = page.split('\n').find((row) => row.startsWith(`| \`${type}\` |`));
  for (const code of Object.keys(check.findings)) expect(line).toContain(`\`${code}\``);
  expect(line).toContain(`| ${check.phase} |`);
});
