import { expect, it } from 'vitest';
import { defineCheck } from '../../../src/core/stage/check.js';
import { builtInStages } from '../../../src/stages/built-in.js';

const run = () => [];

it('needs only a type and run', () => {
  const check = defineCheck({ type: 'mine', run, findings: { 'acme.odd': {} } });
  expect(check).toMatchObject({ kind: 'check', phase: 'prepared', findings: { 'acme.odd': { severity: 'warning' } } });
  expect(check.options.parse({})).toEqual({});
});

it.each([
  [{ phase: 'fited' }, 'phase: "fited" is not allowed', 'Did you mean "fitted"?'],
  [{ tasks: ['regresion'] }, 'tasks.0: "regresion" is not allowed', 'Did you mean "regression"?'],
  [{ task: ['query'] }, 'Unknown key "task"', 'Did you mean "tasks"?'],
  [{ findings: { odd: {} } }, '"odd" is not a code', undefined],
  [
    { findings: { 'acme.odd': { severity: 'fatal' } } },
    '"fatal" is not allowed',
    'Choose from: info, warning, serious.',
  ],
  [{ options: { limit: 1 } }, 'options: Expected z.strictObject', undefined],
  [{ run: undefined }, 'run: ', undefined],
])('refuses %j, and names the check', (changes, fault, hint) => {
  const message = expect.stringMatching(`^The check "mine" is not valid: .*${fault}`);
  expect(() => defineCheck({ type: 'mine', run, ...changes } as never)).toThrow(
    expect.objectContaining({ message, hint }),
  );
});

it('is kept apart from the stages, and is completed if it is a plain object', () => {
  const plain = { kind: 'check', type: 'mine', run };
  const registry = builtInStages.with([plain, plain] as never);
  expect(registry.stages).toEqual(builtInStages.stages);
  expect(registry.checks).toMatchObject([{ type: 'mine', phase: 'prepared' }]);
});
