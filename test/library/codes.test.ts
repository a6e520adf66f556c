import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isCode } from '../../src/core/findings.js';
import { builtInCodes, refuseUnknownAccept, refuseUnknownFailOn } from '../../src/library/codes.js';
import { projectRoot } from '../support/index.js';

const source = readdirSync(join(projectRoot, 'src'), { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readFileSync(join(projectRoot, 'src', name), 'utf8'))
  .join('\n');
const declared = [...source.matchAll(/^ +'([\w.-]+)': \{\n +severity:/gm)].map(([, code]) => code);

test('every code that the source declares is declared once, and is listed', () => {
  expect(Object.keys(builtInCodes).sort()).toEqual(declared.toSorted());
});

test('every code is raised somewhere, and is explained in whole sentences', () => {
  const isRaised = (code) => source.split(`'${code}'`).length > 2;
  const isExplained = ({ meaning, hint }) => [meaning, hint].every((text) => /^[A-Z`].{10,}\.$/.test(text));
  const faulty = Object.entries(builtInCodes).filter(
    ([code, kind]) => !(isCode(code) && isRaised(code) && isExplained(kind)),
  );
  expect(faulty).toEqual([]);
});

const hintOf = (work) => {
  try {
    work();
  } catch (error) {
    return error.hint;
  }
};
const plugin = { findings: { 'acme.stale-rates': {} } };

test.for([
  ['leak.single-column', [], undefined],
  ['leak', [], undefined],
  ['serious', [], undefined],
  ['leak.single-colum', [], /Did you mean "leak.single-column"/],
  ['Serious', [], /Did you mean "serious"/],
  ['leak.other', [], /Choose from: .*leak.single-column/],
  ['acme', [], /give that plug-in too/],
  ['acme', [plugin], undefined],
  ['never.declared', [plugin], undefined],
  ['acme.stale-rate', [plugin], /Did you mean "acme.stale-rates"/],
  ['leak.*', [plugin], /Choose from: .*leak.single-column/],
  ['error', [plugin], /severities are info, warning, serious/],
  ['', [plugin], /findings.md/],
])('--fail-on %j with the plug-ins %j', ([name, plugins, hint]) => {
  expect(hintOf(() => refuseUnknownFailOn([name], plugins, []))).toEqual(hint && expect.stringMatching(hint));
});

test('accept takes whole codes, and no family or severity', () => {
  const hints = ['leak.single-column', 'leak', 'serious'].map((code) =>
    hintOf(() => refuseUnknownAccept([{ code }], [plugin])),
  );
  expect(hints).toEqual([undefined, expect.stringContaining('leak.single-column'), expect.any(String)]);
});

test('no warning is raised without a code', () => {
  expect(source.match(/^(?! *(\/?\*|\/\/)).*\bwarn\(['"`].*/gm)).toBeNull();
  // The one call is that in `raise`.
  expect(source.match(/\.warn\(/g)).toHaveLength(1);
});
